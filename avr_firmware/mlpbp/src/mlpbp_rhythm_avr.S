/* mlpbp_rhythm_add, the twin of the one in mlpbp_rhythm.c. The sum of 32 readings fits 3 bytes. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include "mlpbp_signal_avr.h"

#define BAND_DIFFERENCES 3
#define BAND_BYTES 7

/* One band. The value is in r22, r25 and r24, and r16 counts the earlier rows. */
.macro add_to_band k
    .Lband = \k * BAND_BYTES
    sbrc r16, \k
    rjmp 1f
    std Z + .Lband, r24
    std Z + .Lband + 1, r25
    std Z + .Lband + 2, r22
    rjmp .Lrhythm_next
1:  ldd r18, Z + .Lband
    ldd r19, Z + .Lband + 1
    ldd r23, Z + .Lband + 2
    add r24, r18
    adc r25, r19
    adc r22, r23
    lsl r18                     /* twice the first, less the sum, is the difference */
    rol r19
    rol r23
    sub r18, r24
    sbc r19, r25
    sbc r23, r22
    brpl 1f
    com r23
    negate r18, r19
    sbci r23, -1
1:  add_pair add, (.Lband + BAND_DIFFERENCES), r18, r19
    adc r23, r1
    breq 1f
    add_pair add, (.Lband + BAND_DIFFERENCES + 2), r23, r1
1:
.endm

kernel mlpbp_rhythm_add, r16, r17
    movw ZL, r24
    ldd r16, Z + FEATURES_ROWS
    begin_columns
.Lrhythm_column:
    ld r24, X+
    ld r25, X+
    mov r22, r25
    lsl r22
    sbc r22, r22
    .irp k, 0, 1, 2, 3, 4
    add_to_band \k
    .endr
.Lrhythm_next:
    next_column .Lrhythm_column
    restore r17, r16
    ret

#endif
