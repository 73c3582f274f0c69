/* void model_window_bands_whole(whole_tally *t, uint16_t count, uint8_t waiting), the twin of the
 * one in model_window.c. The sum of 16 readings fits three bytes, so it keeps no more of `first`. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)

WHOLE_BANDS = 20
BAND_DIFFERENCES = 4
BAND_BYTES = 8

/* One band. The value is in r26, r25 and r24, and r20 has the bits of `waiting`. */
.macro count_band k
    FIELD = WHOLE_BANDS + \k * BAND_BYTES
    sbrc r20, \k
    rjmp 1f
    std Z + FIELD, r24
    std Z + FIELD + 1, r25
    std Z + FIELD + 2, r26
    rjmp .Lbands_counted
1:  ldd r18, Z + FIELD
    ldd r19, Z + FIELD + 1
    ldd r21, Z + FIELD + 2
    add r24, r18
    adc r25, r19
    adc r26, r21
    lsl r18                     /* twice the first, less the sum, is the difference */
    rol r19
    rol r21
    sub r18, r24
    sbc r19, r25
    sbc r21, r26
    brpl 1f
    com r21
    com r19
    neg r18
    sbci r19, -1
    sbci r21, -1
1:  add_pair add, (FIELD + BAND_DIFFERENCES), r18, r19
    adc r21, r1
    breq 1f
    add_pair add, (FIELD + BAND_DIFFERENCES + 2), r21, r1
1:
.endm

    .section .text.model_window_bands_whole, "ax", @progbits
    .global model_window_bands_whole
    .type model_window_bands_whole, @function
model_window_bands_whole:
    movw r30, r24
.Lbands_column:
    ldd r24, Z + WHOLE_LAST
    ldd r25, Z + WHOLE_LAST + 1
    mov r26, r25
    lsl r26
    sbc r26, r26
    .irp k, 0, 1, 2, 3, 4
    count_band \k
    .endr
.Lbands_counted:
    subi r30, lo8(-WHOLE_BYTES)
    sbci r31, hi8(-WHOLE_BYTES)
    subi r22, 1
    sbci r23, 0
    breq 1f
    rjmp .Lbands_column
1:  ret
#endif
