/* The resonators, for an AVR with a hardware multiplier. The plain C twin is in mlpbp_sound.c. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include "mlpbp_avr.h"

#define output_low r18              /* an earlier output */
#define output_high r19
#define factor r16
#define zero r22
#define sum0 r21                    /* in 64ths */
#define sum1 r24
#define sum2 r25

/* sum += output * value. mulsu leaves its product's sign in the carry. */
.macro add_echo value
    .if \value
    ldi factor, \value
    muls output_high, factor
    add sum1, r0
    adc sum2, r1
    mulsu factor, output_low
    sbc sum2, zero
    add sum0, r0
    adc sum1, r1
    adc sum2, zero
    .endif
.endm

/* The mlpbp_resonator at Z + `at` takes the input in X. */
.macro resonator at, a, b
    ldi sum0, 32
    movw sum1, zero                 /* r23 is 0 too */
    field output_low, output_high, \at + 2
    add_echo -\b
    field output_low, output_high, \at
    std Z + \at + 2, output_low
    std Z + \at + 3, output_high
    add_echo \a
    .rept 2                         /* two places up, and the lowest byte dropped, is six down */
    lsl sum0
    rol sum1
    rol sum2
    .endr
    add sum1, XL
    adc sum2, XH
    std Z + \at, sum1
    std Z + \at + 1, sum2

    brpl 1f                         /* total += |output|, which never reaches the fourth byte */
    neg sum2
    neg sum1
    sbc sum2, zero
1:  field output_low, output_high, \at + 4
    add output_low, sum1
    adc output_high, sum2
    std Z + \at + 4, output_low
    std Z + \at + 5, output_high
    brcc 2f
    ldd output_low, Z + \at + 6
    inc output_low
    std Z + \at + 6, output_low
2:
.endm

/* void mlpbp_resonate(mlpbp_resonator *bands, int16_t x) */
kernel mlpbp_resonate, factor
    movw ZL, r24
    movw XL, r22
    clr zero
    clr r23
    resonator 0, 120, 59
    resonator 8, 113, 57
    resonator 16, 100, 56
    resonator 24, 77, 53
    resonator 32, 44, 51
    resonator 40, 0, 49
    resonator 48, -52, 46
    resonator 56, -94, 43
    return factor

#endif
