/* uint8_t model_window_count(tally *t, int32_t bits), in half the cycles of its plain twin in
 * model_window.c. `t` comes in r25:r24, and `bits` in r23 to r20. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)

LEAST = 0
GREATEST = 4
EXPONENT = 8
FIRST = 9
LAST = 13
SUM = 15
STEPS = 19
ODD_SQUARES = 23
SQUARES = 24
CARRIES = 28

/* Add, subtract or compare four registers and a field of the tally. */
.macro with first, rest, field, a, b, c, d
    ldd r0, Z + \field
    \first \a, r0
    ldd r0, Z + \field + 1
    \rest \b, r0
    ldd r0, Z + \field + 2
    \rest \c, r0
    ldd r0, Z + \field + 3
    \rest \d, r0
.endm

.macro store field, a, b, c, d
    std Z + \field, \a
    std Z + \field + 1, \b
    std Z + \field + 2, \c
    std Z + \field + 3, \d
.endm

.macro add_to field, a, b, c, d
    with add, adc, \field, \a, \b, \c, \d
    store \field, \a, \b, \c, \d
.endm

.macro negate low, high
    com \high
    neg \low
    sbci \high, -1
.endm

    .section .text.model_window_count, "ax", @progbits
    .global model_window_count
    .type model_window_count, @function
model_window_count:
    movw r30, r24

    /* The extremes. */
    movw r24, r20
    movw r26, r22
    bst r23, 7                  /* T keeps the sign */
    brtc 1f
    com r24
    com r25
    com r26
    com r27
    ori r27, 0x80
1:  with cp, cpc, LEAST, r24, r25, r26, r27
    brge 1f
    store LEAST, r24, r25, r26, r27
1:  with cp, cpc, GREATEST, r24, r25, r26, r27
    brlt 1f
    store GREATEST, r24, r25, r26, r27

    /* The reading in units: its mantissa, shifted by bytes and then by bits. */
1:  lsl r22
    rol r23
    sec
    ror r22
    ldd r24, Z + EXPONENT
    sub r24, r23
    brsh 1f
    neg r24
    ret
1:  clr r23
    cpi r24, 25
    brlo 2f
    ldi r24, 25
1:  mov r23, r20
    mov r20, r21
    mov r21, r22
    clr r22
    subi r24, 8
2:  cpi r24, 8
    brsh 1b
    lsl r23                     /* the carry is the last bit lost, which rounds */
    rjmp 2f
1:  lsr r22
    ror r21
    ror r20
2:  dec r24
    brpl 1b
    ldi r23, 0
    adc r20, r1
    adc r21, r1
    adc r22, r1
    brtc 1f
    com r23
    com r22
    negate r20, r21
    sbci r22, -1
    sbci r23, -1

    /* The change, which must fit in r21:r20. */
1:  with sub, sbc, FIRST, r20, r21, r22, r23
    clr r24
    rjmp 2f
1:  asr r23
    ror r22
    ror r21
    ror r20
    inc r24
2:  movw r26, r22
    mov r0, r21
    lsl r0
    adc r26, r1
    adc r27, r1
    or r26, r27
    brne 1b
    cpse r24, r1
    ret

    /* The sums. r27:r26 is zero, and r23:r22 the change's sign. */
    ldd r18, Z + LAST
    ldd r19, Z + LAST + 1
    std Z + LAST, r20
    std Z + LAST + 1, r21
    sub r18, r20
    sbc r19, r21
    brge 1f
    negate r18, r19
1:  add_to STEPS, r18, r19, r26, r27
    movw r18, r20
    sbrs r21, 7
    rjmp 1f
    negate r20, r21
1:  add_to SUM, r18, r19, r22, r23
    clr r22
    mul r21, r21
    movw r18, r0
    mul r20, r20
    ldd r24, Z + ODD_SQUARES
    add r24, r0
    std Z + ODD_SQUARES, r24
    mov r24, r1
    adc r24, r22                /* a square's high byte is below 255 */
    mul r20, r21
    .rept 2
    add r24, r0
    adc r18, r1
    adc r19, r22
    .endr
    add_to SQUARES, r24, r18, r19, r22
    brcc 1f
    ldd r0, Z + CARRIES
    inc r0
    std Z + CARRIES, r0
1:  clr r1
    clr r24
    ret
#endif
