/* The q16 kernels for an AVR with a hardware multiplier. mlpbp_q16_kernels.h says what each
 * computes, and mlpbp_q16_plain.c has the same in C: read those first.
 *
 * The multiplier takes two bytes, so a 16 x 16 product is four partial products. After a signed
 * one the carry holds its sign, which `sbc top, zero` extends into the top byte of the sum. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include "mlpbp_avr.h"

/* Offsets in mlpbp_layer */
#define INPUTS 0
#define UNITS 2
#define W 5
#define OUT 7
#define E 9
#define DW 11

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
    brvc \resume
1:  dec excess
    brvc \resume
    inc excess
    rjmp \resume
.endm

/* s2:s1 = s >> 11, if that fits in 16 bits */
.macro narrow too_large
    subi s3, 0x40 - 4
    cpi s3, 8
    cpc excess, zero
    brsh \too_large
    .rept 3
    lsr s3
    ror s2
    ror s1
    .endr
    subi s2, 0x80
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

kernel mlpbp_q16_weigh, r2, r3, r4, r5, r6, r7, r8, r9, r28, r29
    clr zero
    clr excess
    movw ZL, r24
    movw r4, r22                    ; x
    end_of r6, r7, r4, r5, INPUTS
    field XL, XH, W
    field YL, YH, OUT
    end_of r8, r9, YL, YH, UNITS
.Lweigh_neuron:
    ld al, X+                       ; s = 2^30 + 1024 - 4096 bias
    ld ah, X+
    ldi bh, -16
    muls ah, bh
    movw s2, r0
    ldi bh, 16
    mul al, bh
    ldi s0, 0
    ldi s1, 4
    sub s1, r0
    sbc s2, r1
    sbci s3, -0x40
    movw ZL, r4
.Lweigh_input:
    ld al, X+
    ld ah, X+
    ld bl, Z+
    ld bh, Z+
    accumulate .Lweigh_overflow
.Lweigh_next:
    until .Lweigh_input, ZL, ZH, r6, r7
    narrow .Lweigh_limit
.Lweigh_store:
    st Y+, s1
    st Y+, s2
    until .Lweigh_neuron, YL, YH, r8, r9
    return r29, r28, r9, r8, r7, r6, r5, r4, r3, r2
.Lweigh_overflow:
    carry_excess .Lweigh_next
.Lweigh_limit:
    narrow_to_limit .Lweigh_store

kernel mlpbp_q16_pass_back, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r16, r17, r28, r29
    clr zero
    clr excess
    movw ZL, r24
    movw YL, r22                    ; below
    field r4, r5, E
    end_of r6, r7, r4, r5, UNITS
    field r10, r11, INPUTS          ; a row's bytes, less its bias
    lsl r10
    rol r11
    movw r8, YL
    add r8, r10
    adc r9, r11
    field r16, r17, W
.Lback_column:
    subi r16, -2
    sbci r17, -1
    movw ZL, r16
    movw XL, r4
    ldi s0, 0
    ldi s1, 4
    ldi s2, 0
    ldi s3, 0x40
.Lback_row:
    ld al, Z+
    ld ah, Z+
    add ZL, r10
    adc ZH, r11
    ld bl, X+
    ld bh, X+
    accumulate .Lback_overflow
.Lback_next:
    until .Lback_row, XL, XH, r6, r7
    narrow .Lback_limit
.Lback_store:
    st Y+, s1
    st Y+, s2
    until .Lback_column, YL, YH, r8, r9
    return r29, r28, r17, r16, r11, r10, r9, r8, r7, r6, r5, r4, r3, r2
.Lback_overflow:
    carry_excess .Lback_next
.Lback_limit:
    narrow_to_limit .Lback_store

/* ---- Activations ---- */

/* Sets X to the values, r23:r22 to their end, and the constants that `look_up` needs. */
.macro start_activation
    movw XL, r24
    lsl r22
    rol r23
    add r22, XL
    adc r23, XH
    ldi r20, 2
    ldi r21, 0
.endm

/* Stores r25:r24 over the value just read, and goes on with the next. */
.macro finish_activation label
    st X+, r24
    st X+, r25
    until \label, XL, XH, r22, r23
    return
.endm

/* r25:r24 = sigmoid(r19:r18). Neighbours in the table differ by less than 256. */
.macro look_up
    mulsu r19, r20
    movw ZL, r0
    subi ZL, lo8(-(mlpbp_q16_sigmoid_table + 256))
    sbci ZH, hi8(-(mlpbp_q16_sigmoid_table + 256))
    lpm r24, Z+
    lpm r25, Z+
    lpm r19, Z
    sub r19, r24
    mul r19, r18
    lsl r0
    adc r24, r1
    adc r25, r21
.endm

kernel mlpbp_q16_sigmoid
    start_activation
1:  ld r18, X+
    ld r19, X
    sbiw XL, 1
    look_up
    finish_activation 1b

kernel mlpbp_q16_tanh               ; 2 sigmoid(2 z) - 1
    start_activation
1:  ld r18, X+
    ld r19, X
    sbiw XL, 1
    add r18, r18
    adc r19, r19
    brvc 2f
    saturate r18, r19
2:  look_up
    lsl r24
    rol r25
    subi r25, hi8(4096)
    finish_activation 1b

/* ---- Errors and gradients ---- */

kernel mlpbp_q16_errors, r2, r3, r4, r5, r6, r7, r8, r9, r28, r29
    clr zero
    clr excess
    movw ZL, r24
    movw XL, r22                    ; d
    movw r4, r18                    ; squares
    mov bl, r20                     ; gain, whose high byte is in bh already
    field YL, YH, OUT
    end_of r6, r7, YL, YH, UNITS
    field r8, r9, E
.Lerrors_next:
    ld al, X+
    ld ah, X+
    ld r0, Y+
    ld r1, Y+
    sub al, r0
    sbc ah, r1
    brvc 1f
    saturate al, ah
1:  product al, ah, al, ah
    mul al, al
    mov s0, r0
    movw ZL, r4
    clc
    .irp byte, s0, s1, s2, s3
    ld r0, Z
    adc r0, \byte
    st Z+, r0
    .endr
    brcc 2f
    .rept 4
    ld r0, Z
    adc r0, zero
    st Z+, r0
    .endr
2:  product_unsigned al, ah, bl, bh
    subi s1, -4                     ; as a dot product's sum
    sbci s2, -1
    sbci s3, -1
    subi s3, -0x40
    brmi .Lerrors_overflow
.Lerrors_narrow:
    narrow .Lerrors_limit
.Lerrors_store:
    movw ZL, r8
    st Z+, s1
    st Z+, s2
    movw r8, ZL
    until .Lerrors_next, YL, YH, r6, r7
    return r29, r28, r9, r8, r7, r6, r5, r4, r3, r2
.Lerrors_overflow:
    carry_excess .Lerrors_narrow
.Lerrors_limit:
    narrow_to_limit .Lerrors_store

kernel mlpbp_q16_slope, r2, r4, r5, r6, r7
    clr zero
    movw ZL, r24
    movw r4, r22                    ; floor
    field XL, XH, OUT
    end_of r6, r7, XL, XH, UNITS
    field r24, r25, E
    movw ZL, r24
1:  ld al, X+
    ld ah, X+
    ldi s0, lo8(4096)               ; s1:s0 = 1 - y
    ldi s1, hi8(4096)
    sub s0, al
    sbc s1, ah
    sub al, r4                      ; a = y - floor
    sbc ah, r5
    mul al, s0                      ; b = their product >> 8
    mov bl, r1
    mul ah, s1
    mov bh, r0
    mul al, s1
    add bl, r0
    adc bh, r1
    mul ah, s0
    add bl, r0
    adc bh, r1
    ld al, Z
    ldd ah, Z + 1
    product_unsigned al, ah, bl, bh
    lsl s1                          ; round
    adc s2, zero
    adc s3, zero
    st Z+, s2
    st Z+, s3
    until 1b, XL, XH, r6, r7
    return r7, r6, r5, r4, r2

/* ---- Updates ---- */

/* Adds s3:s2:s1 to the `bytes` at Z, rounded if they are only two, and steps past them. */
.macro add_step bytes, overflow, resume
    .if \bytes == 3
    ld r0, Z
    add s1, r0
    .else
    lsl s1
    .endif
    ldd r0, Z + \bytes - 2
    adc s2, r0
    ldd r0, Z + \bytes - 1
    adc s3, r0
    brvs \overflow
\resume:
    .if \bytes == 3
    st Z+, s1
    .endif
    st Z+, s2
    st Z+, s3
.endm

.macro saturate_step resume
    saturate s2, s3
    mov s1, s2
    rjmp \resume
.endm

.macro add_outer name, offset, bytes
kernel \name, r2, r4, r5, r6, r7, r8, r9, r28, r29
    clr zero
    movw ZL, r24
    movw r4, r22                    ; x
    end_of r6, r7, r4, r5, INPUTS
    field YL, YH, E
    end_of r8, r9, YL, YH, UNITS
    field r24, r25, \offset
    movw ZL, r24
    ldi s0, -16                     ; the high byte of the bias's input, whose low byte is 0
    rjmp 1f
5:  saturate_step .L\name\()_bias
1:  ld al, Y+
    ld ah, Y+
    muls ah, s0
    movw s2, r0
    mulsu s0, al
    sbc s3, zero
    mov s1, r0
    add s2, r1
    adc s3, zero
    add_step \bytes, 5b, .L\name\()_bias
    movw XL, r4
2:  ld bl, X+
    ld bh, X+
    cp bl, zero
    cpc bh, zero
    breq 4f
    product al, ah, bl, bh
    add_step \bytes, 6f, .L\name\()_weight
3:  until 2b, XL, XH, r6, r7
    until 1b, YL, YH, r8, r9
    return r29, r28, r9, r8, r7, r6, r5, r4, r2
4:  adiw ZL, \bytes                 ; an input of zero moves nothing
    rjmp 3b
6:  saturate_step .L\name\()_weight
.endm

add_outer mlpbp_q16_add_outer_dw, DW, 3
add_outer mlpbp_q16_add_outer_w, W, 2

kernel mlpbp_q16_update, r2, r4, r5, r28, r29
    clr zero
    movw ZL, r24
    field al, ah, INPUTS            ; r5:r4 = W + 2 units (inputs + 1)
    subi al, -1
    sbci ah, -1
    field bl, bh, UNITS
    mul al, bl
    movw r4, r0
    mul al, bh
    add r5, r0
    mul ah, bl
    add r5, r0
    lsl r4
    rol r5
    field YL, YH, W
    add r4, YL
    adc r5, YH
    field r24, r25, DW
    movw ZL, r24
1:  ld r18, Z                       ; dW
    ldd r19, Z + 1
    ldd r20, Z + 2
    mul r18, r22                    ; dW momentum >> 8
    mov s1, r1
    mulsu r20, r22
    movw s2, r0
    mul r19, r22
    add s1, r0
    adc s2, r1
    adc s3, zero
    st Z+, s1
    st Z+, s2
    st Z+, s3
    ld s2, Y
    ldd s3, Y + 1
    lsl r18                         ; round
    adc s2, r19
    adc s3, r20
    brvs 3f
2:  st Y+, s2
    st Y+, s3
    until 1b, YL, YH, r4, r5
    return r29, r28, r5, r4, r2
3:  saturate s2, s3
    rjmp 2b

#endif
