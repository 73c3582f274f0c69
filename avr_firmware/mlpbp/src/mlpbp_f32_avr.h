/* The registers and macros of mlpbp_f32_avr.S.
 *
 * A float is a sign, 8 bits of exponent (127 means 2^0), and 23 bits of mantissa after a leading 1
 * that is not stored. The exponent 0 means zero. 255 is "wild": infinity if the 23 bits are all 0,
 * and otherwise NaN.
 *
 * avr-libc takes two floats apart, and rounds and packs the result, for every * and every +. Here
 * one running sum stays apart, with 8 more bits of mantissa, until it is stored. */
/* clang-format off */
#include "mlpbp_avr.h"
#include "mlpbp_offsets.h"

/* Two factors, a and b. Each is loaded as its four bytes, of which the last becomes its exponent. */
#define a0 r4
#define a1 r5
#define a2 r6
#define ae r16
#define a_sign r3
#define b0 r18
#define b1 r19
#define b2 r7
#define be r17

/* The top 32 bits of their product, which takes over from b as b is used up. */
#define p0 r8
#define p1 r9
#define p2 b0
#define p3 b1
#define pe be

/* The sum. Bit 7 of `state` is its sign, and the low bits say which infinities it has met: both
 * together make a NaN. */
#define s0 r22
#define s1 r23
#define s2 r24
#define s3 r25
#define se r20
#define state r21
#define MET_ANY 1
#define MET_PLUS 2
#define MET_MINUS 4

#define zero r2

/* That leaves r10 to r15, X, Y and Z for the loops. */
.macro primitive name
    kernel \name, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, r14, r15, r16, r17, r28, r29
    clr zero
.endm

/* low:high = the end of that many floats at `start` */
.macro end_of low, high, start_low, start_high
    .rept 2
    lsl \low
    rol \high
    .endr
    add \low, \start_low
    adc \high, \start_high
.endm

/* `load` and `store` move the pointer on, and `peek` does not. */
.macro load pointer, bytes:vararg
    .irp byte, \bytes
    ld \byte, \pointer+
    .endr
.endm

.macro store pointer, bytes:vararg
    .irp byte, \bytes
    st \pointer+, \byte
    .endr
.endm

.macro peek pointer, byte0, byte1, byte2, byte3
    ld \byte0, \pointer
    ldd \byte1, \pointer + 1
    ldd \byte2, \pointer + 2
    ldd \byte3, \pointer + 3
.endm

/* A factor's exponent is kept less 127, so that adding two overflows just when their product does.
 * These two are then the lowest. */
#define WILD -128
#define NOTHING -127

.macro unpack top, exponent
    lsl \top
    rol \exponent
    sec                             ; the leading 1
    ror \top
    subi \exponent, 127
.endm

.macro unpack_a
    mov a_sign, ae
    unpack a2, ae
.endm

.macro a_from_b
    movw a0, b0
    mov a2, b2
    mov ae, be
    unpack_a
.endm

/* p = a b, from eight of the nine products of their bytes. The lowest is too small to count. */
.macro multiply
    mul a2, b0
    movw p0, r0
    mul a1, b0
    add p0, r1
    adc p1, zero
    mul a0, b1
    add p0, r1
    adc p1, zero
    clr p2
    mul a1, b1
    add p0, r0
    adc p1, r1
    adc p2, zero
    mul a2, b1
    add p1, r0
    adc p2, r1
    clr p3
    mul a0, b2
    add p0, r0
    adc p1, r1
    adc p2, zero
    adc p3, zero
    mul a1, b2
    add p1, r0
    adc p2, r1
    adc p3, zero
    mul a2, b2
    add p2, r0
    adc p3, r1
.endm

/* This leaves `state` as it is. */
.macro clear_sum
    clr s0
    clr s1
    movw s2, s0
    clr se
.endm

/* Start the sum from the float in se:s3:s2:s1. */
.macro unpack_sum
    mov state, se
    andi state, 0x80
    clr s0
    lsl s3
    rol se
    cpi se, 255
    brne .Ltame\@
    rcall .Lstart_wild
.Ltame\@:
    cp zero, se                     ; the leading 1, unless this is zero
    ror s3
.endm

/* Store the float nearest to the sum. */
.macro store_sum pointer
    sbrc state, 0                   ; MET_ANY
    ldi se, 255
    cpi se, 255
    brne .Ltame\@
    rcall .Lend_wild
.Ltame\@:
    lsl s0                          ; round
    adc s1, zero
    adc s2, zero
    adc s3, zero
    adc se, zero
    lsl s3
    lsl state
    ror se
    ror s3
    store \pointer, s1, s2, s3, se
.endm
