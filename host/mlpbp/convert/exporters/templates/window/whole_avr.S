/* void model_window_count_whole(whole_tally *t, const int16_t *readings, uint16_t count), in half
 * the cycles of its plain twin in model_window.c. Z walks the tallies, and X the readings. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)

WHOLE_LEAST = 0
WHOLE_GREATEST = 2
WHOLE_LAST = 4
WHOLE_CARRIES = 6
WHOLE_SUM = 8
WHOLE_STEPS = 12
WHOLE_SQUARES = 16
WHOLE_BYTES = $whole_tally_bytes

/* Add two registers to two bytes of the tally; with `adc`, the carry too. */
.macro add_pair first, field, low, high
    ldd r0, Z + \field
    \first r0, \low
    std Z + \field, r0
    ldd r0, Z + \field + 1
    adc r0, \high
    std Z + \field + 1, r0
.endm

/* Keep the reading, r25:r24, in a field, unless they compare as `branch` says. */
.macro extreme field, branch
    ldd r18, Z + \field
    ldd r19, Z + \field + 1
    cp r24, r18
    cpc r25, r19
    \branch 1f
    std Z + \field, r24
    std Z + \field + 1, r25
1:
.endm

    .section .text.model_window_count_whole, "ax", @progbits
    .global model_window_count_whole
    .type model_window_count_whole, @function
model_window_count_whole:
    movw r30, r24
    movw r26, r22
.Lwhole_reading:
    ld r24, X+
    ld r25, X+
    extreme WHOLE_LEAST, brge
    extreme WHOLE_GREATEST, brlt

    ldd r18, Z + WHOLE_LAST
    ldd r19, Z + WHOLE_LAST + 1
    std Z + WHOLE_LAST, r24
    std Z + WHOLE_LAST + 1, r25
    sub r18, r24
    sbc r19, r25
    brge 1f
    com r19
    neg r18
    sbci r19, -1
1:  add_pair add, WHOLE_STEPS, r18, r19
    brcc 1f
    add_pair adc, WHOLE_STEPS + 2, r1, r1

    /* The sum's upper half changes only if the carry and the reading's sign do not cancel. */
1:  add_pair add, WHOLE_SUM, r24, r25
    sbrs r25, 7
    rjmp 2f
    ldi r18, -1
    brcs 1f
    add_pair add, WHOLE_SUM + 2, r18, r18
1:  com r25
    neg r24
    sbci r25, -1
    rjmp 1f
2:  brcc 1f
    add_pair adc, WHOLE_SUM + 2, r1, r1

    /* The square of the reading's size, in r23, r22, r19 and r18. */
1:  mul r24, r24
    movw r18, r0
    mul r25, r25
    movw r22, r0
    mul r24, r25
    clr r24
    .rept 2
    add r19, r0
    adc r22, r1
    adc r23, r24
    .endr
    clr r1
    add_pair add, WHOLE_SQUARES, r18, r19
    add_pair adc, WHOLE_SQUARES + 2, r22, r23
    brcc 1f
    add_pair adc, WHOLE_CARRIES, r1, r1

1:  subi r30, lo8(-WHOLE_BYTES)
    sbci r31, hi8(-WHOLE_BYTES)
    subi r20, 1
    sbci r21, 0
    breq 1f
    rjmp .Lwhole_reading
1:  ret
#endif
