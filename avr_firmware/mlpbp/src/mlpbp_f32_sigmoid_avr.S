/* The float sigmoid and tanh for an AVR with a hardware multiplier. mlpbp_f32_sigmoid.c has the
 * same in C, with equal results: read that first. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include "mlpbp_avr.h"

/* The float comes and goes in these four. Its mantissa becomes the place in the table, of which m2
 * is the index and m1:m0 the fraction, and then y. */
#define exponent r25
#define m2 r24
#define m1 r23
#define m0 r22

#define first_low r18
#define first_high r19
#define fall_low r20
#define fall_high r21
#define bend_low r27
#define bend_high r25
#define sign r26
#define zero r29

#define ONE 0x20                    /* the top byte of 2^21 */

.macro add_middle
    add r28, r0
    adc ZL, r1
    adc ZH, zero
.endm

/* Z = high:low times the fraction, rounded */
.macro times_fraction low, high
    mul \low, m0
    mov r28, r1
    mul \high, m1
    movw ZL, r0
    mul \low, m1
    add_middle
    mul \high, m0
    add_middle
    lsl r28
    adc ZL, zero
    adc ZH, zero
.endm

/* tanh(z) = 2 sigmoid(2 z) - 1. The two share their code, and the T flag tells them apart. */
    .section .text.mlpbp_f32_sigmoid, "ax", @progbits
    .global mlpbp_f32_sigmoid, mlpbp_f32_tanh
mlpbp_f32_sigmoid:
    clt
    ldi r27, 127 + 3                ; the exponent from 8 to 16, at which the mantissa is the place
    rjmp 1f
mlpbp_f32_tanh:
    set
    ldi r27, 127 + 2
1:  mov sign, exponent
    lsl m2
    rol exponent
    sec                             ; the mantissa's leading 1
    ror m2
    sub r27, exponent
    brsh .Lshift_bytes

    cpi exponent, 255               ; beyond the table
    brne 1f
    mov r0, m2
    lsl r0
    or r0, m1
    or r0, m0
    breq 1f
    ldi m2, 0xC0                    ; NaN stays NaN, so that divergence shows
    ret
1:  clr m0
    clr m1
    clr m2
    rjmp .Lmirror

1:  mov m0, m1
    mov m1, m2
    clr m2
.Lshift_bytes:
    subi r27, 8
    brsh 1b
    subi r27, -8
    breq 2f
1:  lsr m2
    ror m1
    ror m0
    dec r27
    brne 1b

2:  save r28, r29
    clr zero
    ldi r27, 3                      ; the bytes of an entry
    mul m2, r27
    movw ZL, r0
    subi ZL, lo8(-(mlpbp_f32_sigmoid_table))
    sbci ZH, hi8(-(mlpbp_f32_sigmoid_table))
    lpm first_low, Z+
    lpm first_high, Z+
    lpm m2, Z+
    lpm fall_low, Z+                ; the low bytes of the second entry
    lpm fall_high, Z
    adiw ZL, 2
    lpm bend_low, Z+                ; and of the third
    lpm bend_high, Z
    sub bend_low, fall_low
    sbc bend_high, fall_high
    movw ZL, first_low
    sub ZL, fall_low
    sbc ZH, fall_high
    movw fall_low, ZL
    add bend_low, fall_low          ; bend = fall - next_fall
    adc bend_high, fall_high
    brmi 1f
    lsr bend_high
    ror bend_low
    com m0
    com m1
    times_fraction bend_low, bend_high
    com m0
    com m1
    add fall_low, ZL
    adc fall_high, ZH
1:  times_fraction fall_low, fall_high
    movw m0, first_low
    sub m0, ZL
    sbc m1, ZH
    sbc m2, zero
    restore r29, r28
    clr r1

/* So far y = sigmoid(-|z|). The sigmoid of a positive z is 1 - y, and |tanh| is 2 (1/2 - y). */
.Lmirror:
    ldi exponent, 127 + 2           ; of a mantissa in which 2^21 is 1
    brts 1f
    lsl sign
    clr sign
    brcs .Lto_float
    subi m2, ONE
    rjmp 2f
1:  inc exponent
    subi m2, ONE / 2
2:  com m2                          ; negate
    com m1
    neg m0
    sbci m1, -1
    sbci m2, -1

.Lto_float:
    cp m0, r1
    cpc m1, r1
    cpc m2, r1
    breq 2f
1:  dec exponent                    ; until the leading 1 is at the top
    lsl m0
    rol m1
    rol m2
    brpl 1b
    lsl m2
    lsl sign
    ror exponent
    ror m2
    ret
2:  clr exponent
    ret

#endif
