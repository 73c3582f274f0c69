/* EM and BPM in q16, for an AVR with a hardware multiplier. mlpbp_q16_plain.c has the same in C,
 * under the same names: read that first. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include "mlpbp_q16_avr.h"

/* A program uses both or neither, so they share a section, and some code. */
    .section .text.mlpbp_q16_learn, "ax", @progbits

/* s += 2^26 and a half: the range that will fit then starts at 0. */
.macro round_and_offset
    subi s1, -4
    sbci s2, -1
    sbci s3, -1 - 4
.endm

/* s2:s1 = (s >> 11) - 2^15, if that fits */
.macro narrow too_large
    cpi s3, 8
    brsh \too_large
    .rept 3
    lsr s3
    ror s2
    ror s1
    .endr
    subi s2, 0x80
.endm

/* The same as a subroutine, which otherwise gives the limit on the side of s3's sign. */
.Lnarrow:
    narrow .Llimit
    ret
.Llimit:
    mov s2, s3
    com s2
    saturate s1, s2
    ret

/* EM: E(L) = D - Y(L) */
    .global mlpbp_q16_em
mlpbp_q16_em:
    save r2, r4, r5, r6, r7, r8, r9, r16, r17, r28, r29
    clr zero
    movw XL, r22                    ; d
    movw ZL, r24
    field bl, bh, NET_GAIN
    field r22, r23, NET_OUTPUT
    adiw ZL, NET_SQUARES
    movw r4, ZL
    movw ZL, r22
    field YL, YH, LAYER_Y
    field r6, r7, LAYER_E           ; which is where y ends
    movw r16, r6
.Lem_next:
    ld al, X+
    ld ah, X+
    ld r0, Y+
    ld r1, Y+
    sub al, r0
    sbc ah, r1
    brvc 1f
    saturate al, ah
1:  mul al, al                      ; s = a^2
    movw s0, r0
    muls ah, ah
    movw s2, r0
    fmulsu ah, al
    add_signed_middle
    movw ZL, r4
    ld r0, Z
    add r0, s0
    st Z+, r0
    .irp byte, s1, s2, s3
    ld r0, Z
    adc r0, \byte
    st Z+, r0
    .endr
    brcc 3f
2:  ld r0, Z                        ; carry into the upper half
    adc r0, zero
    st Z+, r0
    brcs 2b
3:  product_unsigned al, ah, bl, bh
    round_and_offset
    brvc 4f
    ldi s3, 0x7F                    ; the offset must not change the sign
4:  rcall .Lnarrow
    movw ZL, r16
    st Z+, s1
    st Z+, s2
    movw r16, ZL
    until .Lem_next, YL, YH, r6, r7
    rjmp .Lbpm_return

/* ---- The parts of BPM ----
 * Each starts with Z at the layer and r7:r6 at the end of its e. The code for rare cases is put
 * aside in subsections, which follow each other by number. */

/* Stores s >> 16 at Y. */
.macro store_rounded
    lsl s1
    adc s2, zero
    adc s3, zero
    st Y+, s2
    st Y+, s3
.endm

/* e = phi'(y) e */
.macro gradient
    ldd al, Z + LAYER_ACTIVATION
    field XL, XH, LAYER_Y
    ldi r16, hi8(2048)              ; the sigmoid's middle, and its slope there
    ldi r17, hi8(0x3FFF)
    cpse al, zero
    rjmp .Lgradient_other
.Lgradient_curve:
    ld al, X+
    ld ah, X+
    sub ah, r16
    mul al, al                      ; b = (y - middle)^2 >> 8
    mov bl, r1
    muls ah, ah
    mov bh, r0
    fmulsu ah, al
    add bl, r0
    adc bh, r1
    com bl                          ; subtracting from a row of ones flips the bits
    eor bh, r17
    ld al, Y
    ldd ah, Y + 1
    product_unsigned al, ah, bl, bh
    store_rounded
    until .Lgradient_curve, YL, YH, r6, r7
.Lgradient_done:
    .subsection 20
.Lgradient_other:
    ldi r16, 0                      ; the same for tanh
    ldi r17, hi8(0xFFFF)
    cpi al, 2
    brsh 1f
    rjmp .Lgradient_curve
1:  breq .Lgradient_relu
    rjmp .Lgradient_done            ; linear, or a softmax
.Lgradient_relu:
    ld al, X+
    ld ah, X+
    or al, ah
    brne 1f
    st Y, zero
    std Y + 1, zero
1:  adiw YL, 2
    until .Lgradient_relu, YL, YH, r6, r7
    rjmp .Lgradient_done
    .previous
.endm

/* below = W' e, without the bias column. `below` is in r9:r8, and has r17:r16 bytes. The outputs of
 * its layer lie just before it. */
.macro pass_back
    movw YL, r8
    add r8, r16
    adc r9, r17
    field XL, XH, LAYER_E
    field s2, s3, LAYER_W
    ld al, X+
    ld ah, X+
    cp XL, r6
    cpc XH, r7
    brne .Lback_sums
    movw XL, s2                     ; a lone neuron needs no sums
    adiw XL, 2
1:  ld bl, X+
    ld bh, X+
    product al, ah, bl, bh
    round_and_offset
    narrow 3f
2:  st Y+, s1
    st Y+, s2
    until 1b, YL, YH, r8, r9
    rjmp .Lback_done
3:  rcall .Llimit
    rjmp 2b

.Lback_sums:
    save r3, r4, r5, r10, r11, ZL, ZH
    sbiw XL, 2
    movw r4, XL
    movw r10, s2
    sbiw ZL, LAYER_BYTES
    ldd al, Z + LAYER_ACTIVATION
    bst al, 1                       ; T: whether the layer below is a ReLU
    sbrc al, 0
    clt
.Lback_one_column:
    movw ZL, r10
    adiw ZL, 2
    movw r10, ZL
    brtc 1f
    movw XL, YL
    sub XL, r16
    sbc XH, r17
    ld s1, X+
    ld s2, X
    or s1, s2
    breq .Lback_store               ; an idle one has no use for its error
1:  movw XL, r4
    clr r3                          ; the excess
    ldi s0, 0
    ldi s1, 4
    ldi s2, 0
    ldi s3, 0x40
.Lback_row:
    ld bl, X+
    ld bh, X+
    cp bl, zero
    cpc bh, zero
    breq .Lback_idle
    ld al, Z+
    ld ah, Z+
    add ZL, r16
    adc ZH, r17
    accumulate bl, s0, s1, s2, s3
    until_overflow .Lback_row, XL, XH, r6, r7
    brmi .Lback_overflow
.Lback_narrow:
    subi s3, 0x40 - 4
    tst r3
    breq 2f
    mov s3, r3                      ; past either limit, by the excess
    ori s3, 8
2:  rcall .Lnarrow
.Lback_store:
    st Y+, s1
    st Y+, s2
    until .Lback_one_column, YL, YH, r8, r9
    restore ZH, ZL, r11, r10, r5, r4, r3
    rjmp .Lback_done
.Lback_idle:
    adiw ZL, 2
    add ZL, r16
    adc ZH, r17
.Lback_next_column:
    until .Lback_row, XL, XH, r6, r7
    rjmp .Lback_narrow
.Lback_overflow:
    carry_excess r3, .Lback_next_column
.Lback_done:
.endm

/* s3:s2 += the carry and the two bytes at pointer + offset */
.macro add_saturating pointer, offset, aside
    ldd r0, \pointer + \offset
    adc s2, r0
    ldd r0, \pointer + \offset + 1
    adc s3, r0
    brvs .Loverflow\@
.Lresume\@:
    .subsection \aside
.Loverflow\@:
    saturate s2, s3
    .if \offset
    mov s1, s2                      ; dW's third byte
    .endif
    rjmp .Lresume\@
    .previous
.endm

/* Three things to do with one weight's step, which is in s3:s2:s1. */
.macro step_w aside, pointer=Z
    lsl s1                          ; round
    add_saturating \pointer, 0, \aside
    st \pointer+, s2
    st \pointer+, s3
.endm

.macro step_dw aside
    ld r0, Z
    add s1, r0
    add_saturating Z, 1, \aside
    st Z+, s1
    st Z+, s2
    st Z+, s3
.endm

.macro step_both aside              ; Z points into dW and Y into W; s0 is the momentum
    ld r0, Z
    add s1, r0
    add_saturating Z, 1, \aside
    mul s1, s0
    mov bl, r1
    mul s2, s0
    add bl, r0
    st Z+, bl
    mov bl, r1
    mov bh, s3
    adc bl, zero
    mulsu bh, s0
    add r0, bl
    adc r1, zero
    st Z+, r0
    st Z+, r1
    step_w \aside, Y
.endm

/* s3:s2:s1 = the step of a bias, whose input is -1; then on to `step`, with X at the inputs */
.macro bias_product step
    ldi bh, hi8(-4096)
    muls ah, bh
    movw s2, r0
    mulsu bh, al
    sbc s3, zero
    mov s1, r0
    add s2, r1
    adc s3, zero
    movw XL, r4
    rjmp \step
.endm

/* The matrix at Z += e [-1; x]'. Y is e, x is from r5:r4 to r9:r8, and r17:r16 is the bytes of a
 * row, less its bias. */
.macro add_outer name, step, bytes, subsection
    .subsection \subsection
\name:
    ld al, Y+
    ld ah, Y+
    cp al, zero
    cpc ah, zero
    breq 5f
    bias_product 2f
1:  ld bl, X+
    ld bh, X+
    cp bl, zero
    cpc bh, zero
    breq 4f
    product al, ah, bl, bh
2:  \step (\subsection + 1)
    until 1b, XL, XH, r8, r9
3:  until \name, YL, YH, r6, r7
    rjmp .Lbpm_return
4:  adiw ZL, \bytes                 ; an input of zero moves nothing
    until 1b, XL, XH, r8, r9
    rjmp 3b
5:  add ZL, r16                     ; nor does a gradient of zero, such as an idle ReLU's
    adc ZH, r17
    adiw ZL, \bytes
    rjmp 3b
.endm

/* The same into dW, and then W += dW and dW *= momentum. Y is W, so e is in r17:r16. */
.macro update aside
.Lupdate_row:
    movw XL, r16
    ld al, X+
    ld ah, X+
    movw r16, XL
    bias_product 2f
1:  ld bl, X+
    ld bh, X+
    product al, ah, bl, bh
2:  step_both \aside
    until 1b, XL, XH, r8, r9
    until .Lupdate_row, r16, r17, r6, r7
.endm

/* BPM-k: g(k) = phi'(Y(k)) * E(k)
 *        E(k-1) = W(k)' g(k), without the bias column
 *        dW(k) = rate/N g(k) [-1; Y(k-1)]' + momentum dW(k)
 *        W(k) = W(k) + dW(k) */
    .global mlpbp_q16_bpm
mlpbp_q16_bpm:
    save r2, r4, r5, r6, r7, r8, r9, r16, r17, r28, r29
    clr zero
    movw r4, r20                    ; x
    movw r8, r18                    ; below
    save r24, r25                   ; the network
    movw ZL, r22
    field YL, YH, LAYER_E
    end_of r6, r7, YL, YH, LAYER_UNITS
    gradient
    field r16, r17, LAYER_INPUTS    ; the bytes of a row of W, less its bias
    lsl r16
    rol r17
    cp r8, zero
    cpc r9, zero
    brne 1f
    rjmp .Lweights
1:  pass_back

.Lweights:
    movw r8, r4
    add r8, r16
    adc r9, r17
    field YL, YH, LAYER_E
    field XL, XH, LAYER_DW
    field r24, r25, LAYER_W
    restore ZH, ZL
    field ah, bh, NET_LEFT
    ldd s0, Z + NET_MOMENTUM
    movw ZL, r24
    sbiw XL, 0
    brne 1f
    rjmp .Lstraight_into_w
1:  movw ZL, XL
    or ah, bh
    breq 1f
    movw al, r16                    ; a row of dW is half as long again
    lsr bl
    ror al
    add r16, al
    adc r17, bl
    rjmp .Lgather_in_dw
1:  movw r16, YL
    movw YL, r24
    update 1
.Lbpm_return:
    return r29, r28, r17, r16, r9, r8, r7, r6, r5, r4, r2

    add_outer .Lstraight_into_w, step_w, 2, 2
    add_outer .Lgather_in_dw, step_dw, 3, 5

#endif
