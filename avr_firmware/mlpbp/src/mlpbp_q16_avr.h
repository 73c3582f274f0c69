/* The arithmetic of mlpbp_q16_avr.S, as assembler macros.
 *
 * The multiplier takes two bytes, so a 16 x 16 product is four partial products. After a signed
 * one the carry holds its sign, which `sbc top, zero` extends into the top byte of the sum. */
/* clang-format off */
#include "mlpbp_avr.h"
#include "mlpbp_offsets.h"

/* Two operands, a and b, with their low bytes in one register pair; and a 32-bit sum. */
#define al r18
#define bl r19
#define ah r20
#define bh r21
#define s0 r22
#define s1 r23
#define s2 r24
#define s3 r25
#define zero r2

.macro field low, high, offset
    ldd \low, Z + \offset
    ldd \high, Z + \offset + 1
.endm

/* low:high = the end of the array of 16-bit values at `start`, counted by the field at `offset` */
.macro end_of low, high, start_low, start_high, offset
    field \low, \high, \offset
    lsl \low
    rol \high
    add \low, \start_low
    adc \high, \start_high
.endm

/* s3:s2:s1 += a signed partial product in r1:r0 */
.macro add_signed_middle
    sbc s3, zero
    add s1, r0
    adc s2, r1
    adc s3, zero
.endm

/* s3:s2:s1 = a b >> 8 */
.macro product a_low, a_high, b_low, b_high
    mul \a_low, \b_low
    mov s1, r1
    muls \a_high, \b_high
    movw s2, r0
    mulsu \a_high, \b_low
    add_signed_middle
    mulsu \b_high, \a_low
    add_signed_middle
.endm

/* The same with b unsigned */
.macro product_unsigned a_low, a_high, b_low, b_high
    mul \a_low, \b_low
    mov s1, r1
    mulsu \a_high, \b_high
    movw s2, r0
    mulsu \a_high, \b_low
    add_signed_middle
    mul \a_low, \b_high
    add s1, r0
    adc s2, r1
    adc s3, zero
.endm

/* After a sum overflowed, its sign is the wrong one: replace it with the limit that it passed. */
.macro saturate low, high
    lsl \high
    sbc \low, \low
    mov \high, \low
    subi \high, 0x80
.endm

/* ---- Activations: s2:s1 = phi(s2:s1) ----
 * The activation's number is in r16: bit 1 is clear for the two curves, bit 0 for sigmoid and ReLU. */

/* The high byte picks two neighbours in the table, which differ by less than 256. */
.macro sigmoid
    ldi al, 2
    mov ah, s2
    mulsu ah, al
    movw ZL, r0
    subi ZL, lo8(-(mlpbp_q16_sigmoid_table + 256))
    sbci ZH, hi8(-(mlpbp_q16_sigmoid_table + 256))
    lpm al, Z+
    lpm s2, Z+
    lpm ah, Z
    sub ah, al
    mul ah, s1
    mov s1, al
    lsl r0                          ; round
    adc s1, r1
    adc s2, zero
.endm

/* The sigmoid is done in line, and the rest by `other_activations`. */
.macro activate other
    cpse r16, zero
    rjmp \other
    sigmoid
.endm

.macro other_activations resume
    sbrc r16, 1
    rjmp 2f
    add s1, s1                      ; tanh(z) = 2 sigmoid(2 z) - 1
    adc s2, s2
    brvc 1f
    saturate s1, s2
1:  sigmoid
    lsl s1
    rol s2
    subi s2, hi8(4096)
    rjmp \resume
2:  sbrs r16, 0
    sbrs s2, 7
    rjmp \resume
    clr s1                          ; ReLU of a negative number
    clr s2
    rjmp \resume
.endm

/* ---- Dot products ----
 * The sum starts at 2^30, plus a half for rounding. No product exceeds 2^30, so the sum cannot wrap
 * round without first setting its top bit. That rare case moves 2^31 into `excess`, and the sum
 * stays exact at the price of one branch. */
#define excess r3

/* s += a b, in 22 cycles. Overwrites al and bl. */
.macro accumulate overflow
    mulsu ah, bl
    add_signed_middle
    mulsu bh, al
    add_signed_middle
    mul al, bl
    movw al, r0
    muls ah, bh
    add s0, al
    adc s1, bl
    adc s2, r0
    adc s3, r1
    brmi \overflow
.endm

.macro carry_excess resume
    subi s3, 0x80
    sbrc s3, 6
    rjmp 1f
    inc excess
    brvc 2f
1:  dec excess
    brvc 2f
    inc excess
2:  rjmp \resume
.endm

/* s2:s1 = (s >> 11) - 2^15 */
.macro shift_down
    .rept 3
    lsr s3
    ror s2
    ror s1
    .endr
    subi s2, 0x80
.endm

/* s2:s1 = the sum >> 11, if that fits in 16 bits */
.macro narrow too_large
    subi s3, 0x40 - 4
    cpi s3, 8
    cpc excess, zero
    brsh \too_large
    shift_down
.endm

/* s2:s1 = the limit on the side of the sum that did not fit */
.macro narrow_to_limit resume
    tst excess
    breq 1f
    mov s3, excess
    clr excess
1:  mov s2, s3
    com s2
    saturate s1, s2
    rjmp \resume
.endm
