/* Scaling for an AVR with a hardware multiplier. The plain C twins are in mlpbp_scale.c.
 * X walks the readings, Y the inputs, and Z the lines in flash. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include "mlpbp_avr.h"

#define zero r2
#define end_low r4
#define end_high r5
#define level0 r16                  /* in 256ths */
#define level1 r17
#define level2 r18

/* A kernel's start, for inputs of `bytes` each. */
.macro begin_scaling name, bytes
kernel \name, r2, r4, r5, r16, r17, r28, r29
    clr zero
    movw XL, r24
    movw ZL, r22
    movw YL, r20
    movw end_low, r20
    .rept \bytes
    add end_low, r18
    adc end_high, r19
    .endr
.endm

/* Stores the level as an input, and goes on to the next or returns. */
.macro put_level bytes, next, done
    .if \bytes == 2
    subi level2, 0x80
    st Y+, level1
    .endif
    st Y+, level2
    until \next, YL, YH, end_low, end_high
    rjmp \done
.endm

/* The same for a level of 0 or 0xFF in each byte, past the `unread` bytes of the line. */
.macro put_limit byte, unread, bytes, next, done
    .if \unread
    adiw ZL, \unread
    .endif
    .if \bytes == 2
    ldi level1, \byte
    .endif
    ldi level2, \byte
    put_level \bytes, \next, \done
.endm

/* Compares, or subtracts, the line's next bytes from these registers. */
.macro with_line first, rest, lowest, others:vararg
    lpm r0, Z+
    \first \lowest, r0
    .irp register, \others
    lpm r0, Z+
    \rest \register, r0
    .endr
.endm

.macro read_line registers:vararg
    .irp register, \registers
    lpm \register, Z+
    .endr
.endm

.macro add_to_level byte0, byte1, byte2
    add level0, \byte0
    adc level1, \byte1
    adc level2, \byte2
.endm

/* ---- Floats. The reading is r23 to r20. ---- */

.macro add_product a, b
    mul \a, \b
    add r23, r0
    adc r24, r1
    adc r25, zero
.endm

.macro scale_floats name, bytes
    begin_scaling \name, \bytes
.Lnext\@:
    .irp register, r20, r21, r22, r23
    ld \register, X+
    .endr
    movw r16, r20                   ; r19 to r16 get the reading as mlpbp_ordered has it
    movw r18, r22
    bst r23, 7                      ; T keeps the sign
    brtc 1f
    com r16
    com r17
    com r18
    com r19
    ori r19, 0x80
1:  with_line cp, cpc, r16, r17, r18, r19
    brge 1f
    put_limit 0, 10, \bytes, .Lnext\@, .Ldone\@
.Labove\@:
    subi r16, 1                     ; past infinity lie the NaNs
    sbci r17, 0
    sbci r18, 0x80
    sbci r19, 0x7F
    brlt 2f
    put_limit 0, 6, \bytes, .Lnext\@, .Ldone\@
2:  put_limit 0xFF, 6, \bytes, .Lnext\@, .Ldone\@
1:  read_line r24, r25
    cp r24, r16
    cpc r25, r17
    read_line r24, r25
    cpc r24, r18
    cpc r25, r19
    brlt .Labove\@

    /* The units go to the level. Multiplying shifts the mantissa by bits, and moves by bytes. */
    lsl r22
    rol r23
    sec
    ror r22
    lpm r0, Z+
    sub r23, r0                     ; the places before the point
    brlo 1f
    cpi r23, 48
    brlo 2f
1:  clr level0
    clr level1
    clr level2
    rjmp .Lalong\@
2:  ldi r19, 1
    sbrc r23, 1
    ldi r19, 4
    sbrc r23, 0
    lsl r19
    sbrc r23, 2
    swap r19
    mul r20, r19
    mov r24, r0
    mov level0, r1
    mul r22, r19
    mov level1, r0
    mov level2, r1
    mul r21, r19
    or level0, r0
    or level1, r1
    subi r23, 16
    brpl 2f
1:  mov level0, level1
    mov level1, level2
    clr level2
    subi r23, -8
    brmi 1b
    rjmp 2f
1:  mov level2, level1
    mov level1, level0
    mov level0, r24
    clr r24
2:  subi r23, 8
    brpl 1b
    brtc .Lalong\@
    com level2
    com level1
    neg level0
    sbci level1, -1
    sbci level2, -1
.Lalong\@:
    with_line sub, sbc, level0, level1, level2

    /* Add its product with the slope in r21:r20, gathered in r25:r24:r23. */
    read_line r20, r21
    mul level2, r21
    movw r24, r0
    mul level1, r20
    mov r23, r1
    mul level0, r21
    add r23, r1
    adc r24, zero
    adc r25, zero
    add_product level1, r21
    add_product level2, r20
    add_to_level r23, r24, r25
    put_level \bytes, .Lnext\@, .Ldone\@
.Ldone\@:
    return r29, r28, r17, r16, r5, r4, r2
.endm

/* ---- Whole numbers. How far along the line is r25:r24, and the slope is r21, r20 and r19. ---- */

.macro scale_whole name, bytes
    begin_scaling \name, \bytes
.Lnext\@:
    ld r24, X+
    ld r25, X+
    with_line sub, sbc, r24, r25
    brlt .Lbelow\@
    read_line level0, level1, level2, r19, r20, r21
    sbrc level0, 0
    rjmp .Lsteep\@
    .if \bytes == 2
    mul r24, r19
    mov r22, r1
    mul r24, r21
    add_to_level r22, r0, r1
    .else
    mul r24, r21
    add level1, r0
    adc level2, r1
    .endif
    brcs .Labove\@
    mul r24, r20
    movw r22, r0
    mul r25, r20
    add r23, r0
    adc r1, zero
.Lhigh\@:
    add_to_level r22, r23, r1
    brcs .Labove\@
    mul r25, r19
    movw r22, r0
    mul r25, r21
    add_to_level r22, r23, r0
    adc r1, zero
    brne .Labove\@
    put_level \bytes, .Lnext\@, .Ldone\@
.Lbelow\@:
    put_limit 0, 6, \bytes, .Lnext\@, .Ldone\@
.Labove\@:
    put_limit 0xFF, 0, \bytes, .Lnext\@, .Ldone\@
.Lsteep\@:
    cpse r25, zero
    rjmp .Labove\@
    mov r25, r24
    mul r25, r20
    clr r22
    mov r23, r0
    rjmp .Lhigh\@
.Ldone\@:
    return r29, r28, r17, r16, r5, r4, r2
.endm

    scale_floats mlpbp_q16_scale, 2
    scale_floats mlpbp_int8_scale, 1
    scale_whole mlpbp_q16_scale_whole, 2
    scale_whole mlpbp_int8_scale_whole, 1

#endif
