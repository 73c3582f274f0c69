/* The q16 modules for an AVR with a hardware multiplier. mlpbp_q16_plain.c has the same in C, under
 * the same names: read that first. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include "mlpbp_q16_avr.h"

kernel mlpbp_q16_activate, r2, r16
    clr zero
    mov r16, r20
    movw XL, r24
    mov bl, r22
    mov bh, r23
    lsl bl
    rol bh
    add bl, XL
    adc bh, XH
.Lactivate_next:
    ld s1, X+
    ld s2, X
    sbiw XL, 1
    activate .Lactivate_other
.Lactivate_store:
    st X+, s1
    st X+, s2
    until .Lactivate_next, XL, XH, bl, bh
    return r16, r2
.Lactivate_other:
    other_activations .Lactivate_store

/* y = W [-1; x], where each sum starts with `half` and ends with the macro `finish` */
.macro weigh name, half, finish
kernel \name, r2, r3, r4, r5, r6, r7, r8, r9, r16, r28, r29
    clr zero
    clr excess
    movw ZL, r24
    movw r4, r22                    ; x
    end_of r6, r7, r4, r5, LAYER_INPUTS
    ldd r16, Z + LAYER_ACTIVATION
    field XL, XH, LAYER_W
    field YL, YH, LAYER_Y
    end_of r8, r9, YL, YH, LAYER_UNITS
.Lneuron\@:
    ld al, X+                       ; s = 2^30 + half - 4096 bias
    ld ah, X+
    ldi bh, -16
    muls ah, bh
    movw s2, r0
    ldi bh, 16
    mul al, bh
    ldi s0, 0
    ldi s1, hi8(\half)
    sub s1, r0
    sbc s2, r1
    sbci s3, -0x40
    movw ZL, r4
.Linput\@:
    ld al, X+
    ld ah, X+
    ld bl, Z+
    ld bh, Z+
    accumulate .Loverflow\@
.Lnext\@:
    until .Linput\@, ZL, ZH, r6, r7
    \finish
    st Y+, s1
    st Y+, s2
    until .Lneuron\@, YL, YH, r8, r9
    return r29, r28, r16, r9, r8, r7, r6, r5, r4, r3, r2
.Loverflow\@:
    carry_excess .Lnext\@
.endm

.macro finish_neuron
    narrow .Lffm_limit
.Lffm_activate:
    activate .Lffm_other
.Lffm_store:
.endm

/* FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)]) */
    weigh mlpbp_q16_ffm, 1024, finish_neuron
.Lffm_limit:
    narrow_to_limit .Lffm_activate
.Lffm_other:
    other_activations .Lffm_store

.macro finish_logit                 ; s2:s1 = (s >> 15) - 2^15
    cpse excess, zero
    rjmp .Llogits_limit
    lsl s1
    rol s2
    rol s3
    mov s1, s2
    mov s2, s3
    subi s2, 0x80
.Llogits_store:
.endm

    weigh mlpbp_q16_logits, 16384, finish_logit
.Llogits_limit:
    narrow_to_limit .Llogits_store

/* EM: E(L) = D - Y(L) */
kernel mlpbp_q16_em, r2, r4, r5, r6, r7, r8, r9, r28, r29
    clr zero
    movw XL, r22                    ; d
    movw ZL, r24
    field bl, bh, NET_GAIN
    field r22, r23, NET_OUTPUT
    adiw ZL, NET_SQUARES
    movw r4, ZL
    movw ZL, r22
    field YL, YH, LAYER_Y
    end_of r6, r7, YL, YH, LAYER_UNITS
    field r8, r9, LAYER_E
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
    clc
    .irp byte, s0, s1, s2, s3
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
    subi s1, -4                     ; round, and shift the range that fits to start at 0
    sbci s2, -1
    sbci s3, -1 - 4
    cpi s3, 8
    brsh .Lem_limit
    shift_down
.Lem_store:
    movw ZL, r8
    st Z+, s1
    st Z+, s2
    movw r8, ZL
    until .Lem_next, YL, YH, r6, r7
    return r29, r28, r9, r8, r7, r6, r5, r4, r2
.Lem_limit:
    mov s2, ah
    com s2
    saturate s1, s2
    rjmp .Lem_store

/* ---- The parts of BPM ----
 * Each starts with Z at the layer and r7:r6 at the end of its e. The code for rare cases is put
 * aside in subsections, which follow each other by number. */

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
    lsl s1                          ; round
    adc s2, zero
    adc s3, zero
    st Y+, s2
    st Y+, s3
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

/* below = W' e, without the bias column; `below` is in r9:r8 */
.macro pass_back
    save r3, r4, r5, r10, r11, ZL, ZH
    clr excess
    field r4, r5, LAYER_E
    field r10, r11, LAYER_INPUTS    ; a row's bytes, less its bias
    lsl r10
    rol r11
    movw YL, r8
    add r8, r10
    adc r9, r11
    field r16, r17, LAYER_W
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
    restore ZH, ZL, r11, r10, r5, r4, r3
    rjmp .Lback_done
.Lback_overflow:
    carry_excess .Lback_next
.Lback_limit:
    narrow_to_limit .Lback_store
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
    mov s1, s2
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

/* s3:s2:s1 = the step of a bias: a times -1, whose high byte is in `minus` and whose low one is 0 */
.macro bias_product minus
    muls ah, \minus
    movw s2, r0
    mulsu \minus, al
    sbc s3, zero
    mov s1, r0
    add s2, r1
    adc s3, zero
.endm

/* The matrix at Z += e [-1; x]'. Y is e, and x is from r5:r4 to r9:r8. */
.macro add_outer name, step, bytes, subsection
    .subsection \subsection
\name:
    ld al, Y+
    ld ah, Y+
    bias_product r16
    \step (\subsection - 1)
    movw XL, r4
1:  ld bl, X+
    ld bh, X+
    cp bl, zero
    cpc bh, zero
    breq 3f
    product al, ah, bl, bh
    \step (\subsection + 1)
2:  until 1b, XL, XH, r8, r9
    until \name, YL, YH, r6, r7
    rjmp .Lbpm_done
3:  adiw ZL, \bytes                 ; an input of zero moves nothing
    rjmp 2b
.endm

/* The same into dW, and then W += dW and dW *= momentum. Y is W, so e is in r17:r16. */
.macro update name, subsection
    .subsection \subsection
\name:
    movw XL, r16
    ld al, X+
    ld ah, X+
    movw r16, XL
    ldi bh, hi8(-4096)
    bias_product bh
    step_both (\subsection - 1)
    movw XL, r4
1:  ld bl, X+
    ld bh, X+
    product al, ah, bl, bh
    step_both (\subsection + 1)
    until 1b, XL, XH, r8, r9
    until \name, r16, r17, r6, r7
    rjmp .Lbpm_done
.endm

/* BPM-k: g(k) = phi'(Y(k)) * E(k)
 *        E(k-1) = W(k)' g(k), without the bias column
 *        dW(k) = rate/N g(k) [-1; Y(k-1)]' + momentum dW(k)
 *        W(k) = W(k) + dW(k) */
kernel mlpbp_q16_bpm, r2, r4, r5, r6, r7, r8, r9, r16, r17, r28, r29
    clr zero
    movw r4, r20                    ; x
    movw r8, r18                    ; below
    save r24, r25                   ; the network
    movw ZL, r22
    field YL, YH, LAYER_E
    end_of r6, r7, YL, YH, LAYER_UNITS
    gradient
    cp r8, zero
    cpc r9, zero
    brne 1f
    rjmp .Lback_done
1:  pass_back

    end_of r8, r9, r4, r5, LAYER_INPUTS
    field YL, YH, LAYER_E
    field XL, XH, LAYER_DW
    field r24, r25, LAYER_W
    restore ZH, ZL
    field al, ah, NET_LEFT
    ldd s0, Z + NET_MOMENTUM
    ldi r16, hi8(-4096)
    movw ZL, r24
    sbiw XL, 0
    brne 1f
    rjmp .Lstraight_into_w
1:  movw ZL, XL
    or al, ah
    breq 1f
    rjmp .Lgather_in_dw
1:  movw r16, YL
    movw YL, r24
    rjmp .Lend_the_batch
.Lbpm_done:
    return r29, r28, r17, r16, r9, r8, r7, r6, r5, r4, r2

    add_outer .Lstraight_into_w, step_w, 2, 2
    add_outer .Lgather_in_dw, step_dw, 3, 5
    update .Lend_the_batch, 8

#endif
