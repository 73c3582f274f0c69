/* The primitives of f32 for an AVR with a hardware multiplier. mlpbp_f32_plain.c has the same in C,
 * under the same names: read that first, and then mlpbp_f32_avr.h. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include "mlpbp_f32_avr.h"

/* ---- The arithmetic: sum += a b, and sum += b ----
 * `a` comes unpacked and is kept. `b` comes as it was loaded. The T flag is set where the new
 * term's sign differs from the sum's. */
    .section .text.mlpbp_f32_arithmetic, "ax", @progbits

/* Shift a mantissa down by pe bits, from 1 to 7. `whole_bytes` first takes care of more. */
.macro shift_down name, byte0, byte1, byte2, byte3
    cpi pe, 8
    brsh \name\()_bytes
\name\()_bits:
    lsr \byte3
    ror \byte2
    ror \byte1
    ror \byte0
    dec pe
    brne \name\()_bits
.endm

.macro whole_bytes name, byte0, byte1, byte2, byte3
\name\()_bytes:
    cpi pe, 32
    brsh \name\()_vanishes
1:  mov \byte0, \byte1
    mov \byte1, \byte2
    mov \byte2, \byte3
    clr \byte3
    subi pe, 8
    breq .Laligned
    cpi pe, 8
    brsh 1b
    rjmp \name\()_bits
.endm

.macro nan_if_any_of byte0, byte1, top
    mov r0, \top
    lsl r0
    or r0, \byte1
    or r0, \byte0
    brne .Lnan
.endm

/* The rare cases come first, to be within a branch's reach. */
.Lstart_wild:
    clt
    lsr s3                          ; undo the shift of unpack_sum
    nan_if_any_of s1, s2, s3
    rjmp .Linfinite
.Lodd_factor:                       ; a or b is zero or wild
    cpi ae, WILD
    breq 1f
    cpi be, WILD
    brne .Lnothing_to_add
    cpi ae, NOTHING
    breq .Lnan
    rjmp .Lwild_b
1:  nan_if_any_of a0, a1, a2
    cpi be, NOTHING
    breq .Lnan
.Lodd_b:                            ; also reached with a infinite, and b anything but zero
    cpi be, NOTHING
    breq .Lnothing_to_add
    cpi be, WILD
    brne .Linfinite
.Lwild_b:
    nan_if_any_of b0, b1, b2
.Linfinite:
    mov r0, state
    brtc 1f
    com r0
1:  sbrs r0, 7
    ori state, MET_ANY | MET_PLUS
    sbrc r0, 7
    ori state, MET_ANY | MET_MINUS
.Lnothing_to_add:
    ret
.Lnan:
    ori state, MET_ANY | MET_PLUS | MET_MINUS
    ret
.Lout_of_range:
    brmi .Linfinite                 ; the exponents' sum has the wrong sign
    ret

.Ladd_b:
    mov r0, be
    eor r0, state
    bst r0, 7
    unpack b2, be
    cpi be, NOTHING + 1
    brlt .Lodd_b
    subi pe, -127
    clr p0
    mov p1, b0
    mov p2, b1
    mov p3, b2
    rjmp .Ladd_p

.Ladd_product:
    mov r0, be
    eor r0, a_sign
    eor r0, state
    bst r0, 7
    unpack b2, be
    cpi be, NOTHING + 1
    brlt .Lodd_factor
    cpi ae, NOTHING + 1
    brlt .Lodd_factor
    add pe, ae
    brvs .Lout_of_range
    subi pe, -128                   ; 127, and 1 since two mantissas multiply to as much as 4
    breq .Lnothing_to_add
    multiply

/* As on paper: line the smaller number up under the larger, add, and move the point. */
.Ladd_p:
    sub pe, se
    brsh .Lsum_is_smaller
    neg pe
    shift_down .Lp, p0, p1, p2, p3
.Laligned:
    brts .Lsubtract
    add s0, p0
    adc s1, p1
    adc s2, p2
    adc s3, p3
    brcs .Lcarry
    brpl .Lshift_up
.Lp_vanishes:
    ret
    whole_bytes .Lp, p0, p1, p2, p3

.Lcarry:
    ror s3
    ror s2
    ror s1
    ror s0
    inc se
    breq 1f
    ret
1:  rjmp .Linfinite

.Lsum_is_smaller:
    breq .Laligned
    add se, pe
    shift_down .Ls, s0, s1, s2, s3
    rjmp .Laligned
    whole_bytes .Ls, s0, s1, s2, s3

.Lsubtract:
    sub s0, p0
    sbc s1, p1
    sbc s2, p2
    sbc s3, p3
    brcs .Lchange_sign
    brmi 1f
    breq .Lzero
.Lshift_up:                         ; until the leading 1 is at the top
    dec se
    breq .Lzero
    lsl s0
    rol s1
    rol s2
    rol s3
    brpl .Lshift_up
1:  ret

.Ls_vanishes:
    movw s0, p0
    movw s2, p2
    brts 1f
    rjmp 2f
.Lchange_sign:
    com s3
    com s2
    com s1
    neg s0
    sbci s1, -1
    sbci s2, -1
    sbci s3, -1
1:  subi state, 0x80
2:  tst s3
    brpl .Lshift_up
    ret

.Lzero:                             ; or too small for a float
    clear_sum
    ret

/* The sum has outgrown a float, or has met an infinity or a NaN. */
.Lend_wild:
    clear_sum
    ldi se, 255
    sbrs state, 0
    ret                             ; infinity, with the sum's own sign
    andi state, MET_PLUS | MET_MINUS
    cpi state, MET_MINUS
    brlo 2f                         ; infinity
    breq 1f
    ldi s3, 0x40                    ; NaN
    ret
1:  ldi state, 0x80                 ; minus infinity
2:  ret

.Lreturn:
    return r29, r28, r17, r16, r15, r14, r13, r12, r11, r10, r9, r8, r7, r6, r5, r4, r3, r2

/* ---- The loops ---- */

/* sum += the dot product of the values from X up to r11:r10 and the weights at Z. A zero value is
 * passed over, unless its weight may be wild. */
.macro dot down_a_column=0
1:  load X, b0, b1, b2, be
    tst be
    breq 4f
2:  load Z, a0, a1, a2, ae
    unpack_a
    rcall .Ladd_product
3:  .if \down_a_column
    add ZL, r12
    adc ZH, r13
    .endif
    until 1b, XL, XH, r10, r11
    .subsection 1
4:  ldd ae, Z + 3
    ori ae, 0x80
    cpi ae, 0xFF
    breq 2b
    adiw ZL, 4
    rjmp 3b
    .previous
.endm

/* y = W [-1; x] */
primitive mlpbp_f32_weigh
    movw ZL, r24
    movw r12, r22                   ; x
    field r10, r11, LAYER_INPUTS
    end_of r10, r11, r12, r13
    field YL, YH, LAYER_Y
    field r14, r15, LAYER_UNITS
    end_of r14, r15, YL, YH
    field XL, XH, LAYER_W
    movw ZL, XL
.Lweigh_neuron:
    load Z, s1, s2, s3, se
    subi se, 0x80                   ; minus the bias
    unpack_sum
    movw XL, r12
    dot
    store_sum Y
    until .Lweigh_neuron, YL, YH, r14, r15
    rjmp .Lreturn

/* e *= y - y^2 for a sigmoid, or 1 - y^2 for tanh */
primitive mlpbp_f32_times_slope
    movw ZL, r24
    ldd r12, Z + LAYER_ACTIVATION
    field XL, XH, LAYER_Y
    field YL, YH, LAYER_E
    field r10, r11, LAYER_UNITS
    end_of r10, r11, YL, YH
.Lslope_next:
    load X, b0, b1, b2, be
    a_from_b
    com a_sign
    mov s1, b0                      ; sum = y
    mov s2, b1
    mov s3, b2
    mov se, be
    sbrs r12, 0                     ; MLPBP_TANH
    rjmp 1f
    clr s1                          ; sum = 1
    clr s2
    ldi s3, 0x80
    ldi se, 0x3F
1:  unpack_sum
    rcall .Ladd_product
    mov a0, s1                      ; a = the slope, which is never negative
    mov a1, s2
    mov a2, s3
    mov ae, se
    subi ae, 127
    clr a_sign
    peek Y, b0, b1, b2, be
    clear_sum                       ; but not its state, in case y was NaN
    rcall .Ladd_product
    store_sum Y
    until .Lslope_next, YL, YH, r10, r11
    rjmp .Lreturn

/* below = W' e, without the bias column. Between columns, X is e, Z the column, and s3:s2 `relus`. */
primitive mlpbp_f32_pass_back
    movw ZL, r24
    movw YL, r22
    movw s2, r20
    field r14, r15, LAYER_INPUTS
    end_of r14, r15, YL, YH
    movw r12, r14                   ; a row's bytes, less its bias
    sub r12, YL
    sbc r13, YH
    field XL, XH, LAYER_E
    field r10, r11, LAYER_UNITS
    end_of r10, r11, XL, XH
    field s0, s1, LAYER_W
    movw ZL, s0
.Lback_column:
    adiw ZL, 4
    sbiw s2, 0
    breq .Lback_dot
    movw s0, ZL
    movw ZL, s2
    ldd r0, Z + 3
    movw ZL, s0
    adiw s2, 4
    tst r0
    brne .Lback_dot
    store Y, zero, zero, zero, zero ; an idle ReLU
    rjmp .Lback_next
.Lback_dot:
    save XL, XH, ZL, ZH, s2, s3
    clear_sum
    clr state
    dot down_a_column=1
    store_sum Y
    restore s3, s2, ZH, ZL, XH, XL
.Lback_next:
    until .Lback_column, YL, YH, r14, r15
    rjmp .Lreturn

/* The matrix at Z += e [-1; x]'. Y is e, x is from r13:r12 to r11:r10, and the layer's activation
 * is on the stack. */
primitive mlpbp_f32_add_outer
    movw ZL, r24
    movw r12, r22
    ldd r0, Z + LAYER_ACTIVATION
    push r0
    field r10, r11, LAYER_INPUTS
    end_of r10, r11, r12, r13
    field YL, YH, LAYER_E
    field r14, r15, LAYER_UNITS
    end_of r14, r15, YL, YH
    movw ZL, r20
.Louter_row:
    load Y, b0, b1, b2, be
    tst be
    brne .Louter_bias
    pop ae
    push ae
    cpi ae, 2                       ; MLPBP_RELU
    brne .Louter_bias
    adiw ZL, 4                      ; an idle ReLU's row stays as it is
    add ZL, r10
    adc ZH, r11
    sub ZL, r12
    sbc ZH, r13
    rjmp .Louter_next_row
.Louter_bias:
    a_from_b
    subi be, 0x80                   ; times -1
    peek Z, s1, s2, s3, se
    unpack_sum
    rcall .Ladd_b
    store_sum Z
    movw XL, r12
.Louter_input:
    load X, b0, b1, b2, be
    tst be
    breq .Louter_zero
    peek Z, s1, s2, s3, se
    unpack_sum
    rcall .Ladd_product
    store_sum Z
.Louter_next:
    until .Louter_input, XL, XH, r10, r11
.Louter_next_row:
    until .Louter_row, YL, YH, r14, r15
    pop r0
    rjmp .Lreturn
.Louter_zero:
    adiw ZL, 4                      ; an input of zero moves nothing
    rjmp .Louter_next

/* w += dw, and then dw *= momentum */
primitive mlpbp_f32_update
    movw ZL, r24
    movw YL, r22
    movw r10, r20
    end_of r10, r11, YL, YH
    movw a0, r16
    mov a2, r18
    mov ae, r19
    unpack_a
.Lupdate_next:
    peek Z, s1, s2, s3, se
    unpack_sum
    peek Y, b0, b1, b2, be
    rcall .Ladd_b
    store_sum Z
    peek Y, b0, b1, b2, be
    clear_sum
    clr state
    rcall .Ladd_product
    store_sum Y
    until .Lupdate_next, YL, YH, r10, r11
    rjmp .Lreturn

#endif
