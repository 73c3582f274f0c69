/* FFM in q16, for an AVR with a hardware multiplier. mlpbp_q16_plain.c has the same in C, under the
 * same names: read that first.
 *
 * Neurons go two at a time, in the sums t and s, so that each input is loaded and tested once. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include "mlpbp_q16_avr.h"

#define layers_left r3
#define t0 r4
#define t1 r5
#define t2 r6
#define t3 r7
#define x_low r8                    /* where the inputs start and end */
#define x_high r9
#define x_end_low r10
#define x_end_high r11
#define y_low r12                   /* the next output, while X is busy */
#define y_end_low r14
#define y_end_high r15
#define input r16                   /* its low byte; the high one is in bh */
#define activation r17              /* SIGMOID, or 0x80 + the number of any other */

#define SIGMOID (0x40 - 4)          /* the top byte of the least sum that fits */

/* ---- Activations ---- */

/* bl:al = the sigmoid. Z is twice the number of a table entry, which differs from the next by less
 * than 256; `fraction` is how far to go towards that one. */
.macro look_up fraction
    subi ZL, lo8(-(mlpbp_q16_sigmoid_table))
    sbci ZH, hi8(-(mlpbp_q16_sigmoid_table))
    lpm al, Z+
    lpm bl, Z+
    lpm ah, Z
    sub ah, al
    mul ah, \fraction
    lsl r0                          ; round
    adc al, r1
    adc bl, zero
.endm

/* bl:al = sigmoid(bl:al) */
.macro sigmoid
    mov bh, al
    subi bl, 0x80
    ldi al, 2
    mul bl, al
    movw ZL, r0
    look_up bh
.endm

/* bl:al = phi(bl:al). Bit 1 of `kind` is clear for the curves, and bit 0 for sigmoid and ReLU. */
.macro activate kind, done
    sbrs \kind, 1
    rjmp 1f
    sbrs \kind, 0
    sbrs bl, 7
    rjmp \done
    clr al                          ; ReLU of a negative number
    clr bl
    rjmp \done
1:  sbrs \kind, 0
    rjmp 2f
    add al, al                      ; tanh(z) = 2 sigmoid(2 z) - 1
    adc bl, bl
    brvc 2f
    saturate al, bl
2:  sigmoid
    sbrs \kind, 0
    rjmp \done
    lsl al
    rol bl
    subi bl, hi8(4096)
.endm

kernel mlpbp_q16_activate, r2, r28, r29
    clr zero
    movw YL, r24
    lsl r22
    rol r23
    add r24, r22
    adc r25, r23
    mov r22, r20
.Lactivate_next:
    ld al, Y
    ldd bl, Y + 1
    cpse r22, zero
    rjmp .Lactivate_other
    sigmoid
.Lactivate_store:
    st Y+, al
    st Y+, bl
    until .Lactivate_next, YL, YH, r24, r25
    return r29, r28, r2
.Lactivate_other:
    activate r22, .Lactivate_store
    rjmp .Lactivate_store

/* ---- Sums ---- */

.macro bias_constants
    ldi bh, -16
    ldi input, 16
    ldi bl, -0x40
.endm

/* The sum whose low half holds the rounding += 2^30 - 4096 bias */
.macro take_bias sum1, sum2, sum3
    ld al, Y+
    ld ah, Y+
    muls ah, bh
    movw \sum2, r0
    mul al, input
    sub \sum1, r0
    sbc \sum2, r1
    sbc \sum3, bl
.endm

.macro load_input maybe_zero
    ld input, Z+
    ld bh, Z+
    tst bh
    breq \maybe_zero
.endm

.macro weigh_input pointer, sum0, sum1, sum2, sum3
    ld al, \pointer+
    ld ah, \pointer+
    accumulate input, \sum0, \sum1, \sum2, \sum3
.endm

/* A subroutine: s = the row at Y times [-1; x], plus 2^30 and the rounding that is in s1, held
 * within 0 and 2^31. */
.macro one_sum
    clr t0
    ldi s0, 0
    bias_constants
    take_bias s1, s2, s3
    movw ZL, x_low
.Linput\@:
    load_input .Lsmall\@
.Lweigh\@:
    weigh_input Y, s0, s1, s2, s3
    until_overflow .Linput\@, ZL, ZH, x_end_low, x_end_high
    brpl .Ldone\@
    carry_excess t0, .Lnext\@
.Lsmall\@:
    cpse input, zero
    rjmp .Lweigh\@
    adiw YL, 2
.Lnext\@:
    until .Linput\@, ZL, ZH, x_end_low, x_end_high
.Ldone\@:
    tst t0
    breq .Lheld\@
    lsl t0
    sbc s1, s1
    com s1
    mov s2, s1
    mov s3, s1
    lsr s3
.Lheld\@:
    ret
.endm

/* Stores the sigmoid of a sum. One test sends a sum that does not fit, and any other activation,
 * to `other`. */
.macro finish sum1, sum2, other, store
    movw ZL, \sum2
    sub ZH, activation
    cpi ZH, 8
    brsh \other
    .rept 2
    lsr ZH
    ror ZL
    ror \sum1
    .endr
    lsr ZL
    ror \sum1
    lsl ZL
    look_up \sum1
\store:
    st X+, al
    st X+, bl
.endm

/* FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)])
 * mlpbp_q16_forward does it for each layer of a network, and saves the registers only once. */
    .section .text.mlpbp_q16_ffm, "ax", @progbits
    .global mlpbp_q16_ffm, mlpbp_q16_forward
mlpbp_q16_ffm:
    ldi r20, 1
    rjmp 1f
mlpbp_q16_forward:
    movw ZL, r24
    field r24, r25, NET_LAYERS
    ldd r20, Z + NET_DEPTH
1:  save r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, r14, r15, r16, r17, r28, r29
    clr zero
    mov layers_left, r20
    movw x_low, r22
    movw ZL, r24
    end_of x_end_low, x_end_high, x_low, x_high, LAYER_INPUTS
.Llayer:
    save ZL, ZH
    ldd activation, Z + LAYER_ACTIVATION
    cpse activation, zero
    subi activation, SIGMOID - 0x80
    subi activation, -SIGMOID
    field YL, YH, LAYER_W
    field XL, XH, LAYER_Y
    field y_end_low, y_end_high, LAYER_UNITS
    bst y_end_low, 0
    lsl y_end_low
    rol y_end_high
    add y_end_low, XL
    adc y_end_high, XH
    brtc .Lpair
    rcall .Lone_sum                 ; an odd neuron goes first
    rjmp .Lfinish_s

.Lsmall_input:
    cpse input, zero
    rjmp .Lweigh
    adiw XL, 2                      ; an input of zero, such as an idle ReLU's, adds nothing
    adiw YL, 2
    until .Linput, ZL, ZH, x_end_low, x_end_high
    rjmp .Lfinish_t

.Lpair:                             ; Y is at its first row. X takes that one, and Y the second
    movw y_low, XL
    ldi s0, 0
    ldi s1, hi8(1024)
    movw t0, s0
    bias_constants
    take_bias t1, t2, t3
    movw XL, YL
    add YL, x_end_low
    adc YH, x_end_high
    sub YL, x_low
    sbc YH, x_high
    take_bias s1, s2, s3
    movw ZL, x_low
.Linput:
    load_input .Lsmall_input
.Lweigh:
    weigh_input Y, s0, s1, s2, s3
    brmi 1f
    weigh_input X, t0, t1, t2, t3
    until_overflow .Linput, ZL, ZH, x_end_low, x_end_high
1:  brmi .Loverflow
.Lfinish_t:
    movw XL, y_low
    finish t1, t2, .Lother_t, .Lstore_t
.Lfinish_s:
    finish s1, s2, .Lother_s, .Lstore_s
    until .Lpair, XL, XH, y_end_low, y_end_high
    rjmp .Llayer_done

.Loverflow:
    rjmp .Lsum_each_alone
.Lother_t:
    set                             ; T tells where to go back to
    mov al, t1
    rjmp 1f
.Lother_s:
    clt
    mov al, s1
1:  add ZH, activation
    subi ZH, SIGMOID
    cpi ZH, 8
    brlo 2f
    lsl ZH                          ; the limit on the side of the sum
    sbc al, al
    com al
    mov ZL, al
    rjmp 3f
2:  .rept 3
    lsr ZH
    ror ZL
    ror al
    .endr
3:  mov bl, ZL
    subi bl, 0x80
    activate activation, .Lactivated
.Lactivated:
    brts 1f
    rjmp .Lstore_s
1:  rjmp .Lstore_t

.Lsum_each_alone:                   ; only one_sum can follow a sum past +-128. Y goes back first
    sub ZL, x_low
    sbc ZH, x_high
    add ZL, x_end_low
    adc ZH, x_end_high
    sub ZL, x_low
    sbc ZH, x_high
    sub YL, ZL
    sbc YH, ZH
    sbiw YL, 4
    rcall .Lone_sum
    mov t1, s1
    movw t2, s2
    rcall .Lone_sum
    rjmp .Lfinish_t

.Lone_sum:
    ldi s1, hi8(1024)
    one_sum

.Llayer_done:
    restore YH, YL
    ldd r24, Y + LAYER_Y
    ldd r25, Y + LAYER_Y + 1
    dec layers_left
    brne 1f
    return r29, r28, r17, r16, r15, r14, r13, r12, r11, r10, r9, r8, r7, r6, r5, r4, r3, r2
1:  movw x_low, r24
    movw x_end_low, y_end_low
#ifdef MLPBP_STOPWATCH
    clr r1
    call stopwatch_next_layer
#endif
    movw ZL, YL
    adiw ZL, LAYER_BYTES
    rjmp .Llayer

/* y = W [-1; x] in Q7.8 */
kernel mlpbp_q16_logits, r2, r4, r8, r9, r10, r11, r14, r15, r16, r28, r29
    clr zero
    movw ZL, r24
    movw x_low, r22
    end_of x_end_low, x_end_high, x_low, x_high, LAYER_INPUTS
    field YL, YH, LAYER_W
    field XL, XH, LAYER_Y
    end_of y_end_low, y_end_high, XL, XH, LAYER_UNITS
.Llogit:
    ldi s1, hi8(16384)
    rcall .Llogit_sum
    lsl s1                          ; (s >> 15) - 2^15
    rol s2
    rol s3
    subi s3, 0x80
    st X+, s2
    st X+, s3
    until .Llogit, XL, XH, y_end_low, y_end_high
    return r29, r28, r16, r15, r14, r11, r10, r9, r8, r4, r2
.Llogit_sum:
    one_sum

#endif
