/* The arithmetic of the q16 assembly, as assembler macros.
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

/* low:high = the end of the array of 16-bit values at `start`, counted by the field at `offset` */
.macro end_of low, high, start_low, start_high, offset
    field \low, \high, \offset
    lsl \low
    rol \high
    add \low, \start_low
    adc \high, \start_high
.endm

/* The sum's top three bytes += a signed partial product in r1:r0 */
.macro add_signed_middle sum1=s1, sum2=s2, sum3=s3
    sbc \sum3, zero
    add \sum1, r0
    adc \sum2, r1
    adc \sum3, zero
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

/* ---- Dot products ----
 * The sum starts at 2^30, plus a half for rounding. No product exceeds 2^30, so the sum cannot wrap
 * round without first setting its top bit. That rare case moves 2^31 into `excess`, and the sum
 * stays exact at no cost to the others. */

/* sum += a b in 21 cycles, where b is bh:`b_low`. Overwrites al and bl. N is the top bit. */
.macro accumulate b_low, sum0, sum1, sum2, sum3
    mulsu ah, \b_low
    add_signed_middle \sum1, \sum2, \sum3
    mulsu bh, al
    add_signed_middle \sum1, \sum2, \sum3
    mul al, \b_low
    movw al, r0
    muls ah, bh
    add \sum0, al
    adc \sum1, bl
    adc \sum2, r0
    adc \sum3, r1
.endm

/* `until`, which also stops when N is set, in the same 3 cycles. */
.macro until_overflow label, low, high, end_low, end_high
    cpse \low, \end_low
    brpl \label
    cpse \high, \end_high
    brpl \label
.endm

.macro carry_excess excess, resume
    subi s3, 0x80
    sbrc s3, 6
    rjmp 1f
    inc \excess
    brvc 2f
1:  dec \excess
    brvc 2f
    inc \excess
2:  rjmp \resume
.endm
