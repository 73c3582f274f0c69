/* mlpbp_q16_weigh_in_flash, the twin of the one in mlpbp_flash.c. mlpbp_q16_avr.h explains how a
 * sum that starts at 2^30 stays exact. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include "mlpbp_q16_avr.h"

#define excess r3
#define x_low r8                    /* where the inputs start and end */
#define x_high r9
#define x_end_low r10
#define x_end_high r11
#define y_end_low r14
#define y_end_high r15
#define input r16                   /* its low byte; the high one is in bh */
#define half r17                    /* the high byte of what rounds a sum */

#define SOFTMAX 4

/* Z walks the weights, X the inputs, and Y the outputs. T is set for a softmax. */
kernel mlpbp_q16_weigh_in_flash, r2, r3, r8, r9, r10, r11, r14, r15, r16, r17, r28, r29
    clr zero
    movw ZL, r24
    movw x_low, r22
    end_of x_end_low, x_end_high, x_low, x_high, LAYER_INPUTS
    field YL, YH, LAYER_Y
    end_of y_end_low, y_end_high, YL, YH, LAYER_UNITS
    ldd r18, Z + LAYER_ACTIVATION
    clt
    ldi half, hi8(1024)
    cpi r18, SOFTMAX
    brne 1f
    set
    ldi half, hi8(16384)
1:  field r24, r25, LAYER_W
    movw ZL, r24

.Lflash_neuron:
    movw XL, x_low
    clr excess
    clr s0
    mov s1, half
    clr s2
    ldi s3, 0x40
    clr input                       ; the bias multiplies -1
    ldi bh, hi8(-4096)
    rjmp .Lflash_weigh
.Lflash_input:
    ld input, X+
    ld bh, X+
.Lflash_weigh:
    lpm al, Z+
    lpm ah, Z+
    accumulate input, s0, s1, s2, s3
    until_overflow .Lflash_input, XL, XH, x_end_low, x_end_high
    brpl .Lflash_summed
    carry_excess excess, .Lflash_next
.Lflash_next:
    until .Lflash_input, XL, XH, x_end_low, x_end_high

.Lflash_summed:
    lsl excess                      ; the carry is its sign
    brcs .Lflash_limit
    brne .Lflash_limit
    brtc 1f
    lsl s1                          ; a logit is (s >> 15) - 2^15
    rol s2
    rol s3
    subi s3, 0x80
    st Y+, s2
    st Y+, s3
    rjmp .Lflash_stored
1:  subi s3, 0x40 - 4               ; any other sum fits if it lies within 2^26 of 2^30
    brcs .Lflash_limit
    cpi s3, 8
    brsh .Lflash_limit              ; with the carry clear
    .rept 3
    lsr s3
    ror s2
    ror s1
    .endr
    rjmp 1f
.Lflash_limit:                      ; the lower one if the carry is set
    sbc s1, s1
    com s1
    mov s2, s1
1:  subi s2, 0x80
    st Y+, s1
    st Y+, s2
.Lflash_stored:
    until .Lflash_neuron, YL, YH, y_end_low, y_end_high
    return r29, r28, r17, r16, r15, r14, r11, r10, r9, r8, r3, r2

#endif
