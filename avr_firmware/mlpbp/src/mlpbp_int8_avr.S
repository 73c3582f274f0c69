/* int8's kernels for an AVR with a hardware multiplier: 41 cycles for four weights.
 * Their plain C twins are in mlpbp_int8.c. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include <avr/io.h>

#include "mlpbp_avr.h"

#define zero r2
#define weight r18
#define input r19
#define FAR _SFR_IO_ADDR(RAMPZ)

.macro read register
#ifdef __AVR_HAVE_ELPM__
    elpm \register, Z+
#else
    lpm \register, Z+
#endif
.endm

/* Moves the flash address on by a byte's worth, into the next 64 KB if need be. */
.macro skip bytes, crossed
    add ZL, \bytes
    adc ZH, zero
    brcs \crossed
.endm

.macro cross resume
#ifdef __AVR_HAVE_ELPM__
    in r0, FAR
    inc r0
    out FAR, r0
#endif
    rjmp \resume
.endm

/* Does `step` for each of the group's four 24-bit sums. */
.macro each_sum step
    \step r3, r4, r5
    \step r6, r7, r8
    \step r9, r10, r11
    \step r12, r13, r14
.endm

.macro read_bias s0, s1, s2
    read \s0
    read \s1
    read \s2
.endm

.macro accumulate s0, s1, s2
    read weight
    mulsu weight, input
    sbc \s2, zero
    add \s0, r0
    adc \s1, r1
    adc \s2, zero
.endm

/* Stores sum * multiplier >> 16, saturated. The product's bytes 1 to 4 are r26, r27, s0 and s2. */
.macro scale s0, s1, s2
    read r18
    read r19
    mov r20, \s2
    mul \s0, r18
    mov r26, r1
    mul \s1, r19
    mov r27, r0
    mov r21, r1
    mul \s0, r19
    mov \s0, r21
    clr \s2
    add r26, r0
    adc r27, r1
    adc \s0, zero
    mul \s1, r18
    add r26, r0
    adc r27, r1
    adc \s0, zero
    mulsu r20, r18
    sbc \s2, zero
    add r27, r0
    adc \s0, r1
    adc \s2, zero
    mulsu r20, r19
    add \s0, r0
    adc \s2, r1
    mov r21, \s0                    ; it fits if the top byte only repeats the sign
    lsl r21
    adc \s2, zero
    mov r21, \s0
    breq 1f
    lsl r20
    sbc r27, r27
    com r27
    mov r21, r27
    subi r21, 0x80
1:  st Y+, r27
    st Y+, r21
.endm

#define value r24
#define gap r25

kernel mlpbp_int8_find_active, r28, r29
    movw XL, r24                    ; x, which ends at r23:r22
    add r22, XL
    adc r23, XH
    movw YL, r18                    ; active
    movw ZL, r20                    ; runs
    st Y+, ZL
    st Y+, ZH
    clr gap
    ld value, X+
    rjmp .Lkeep
.Lnext_input:
    ld value, X+
    tst value
    breq .Lblank
.Lkeep:
    st Z+, value
    until .Lnext_input, XL, XH, r22, r23
.Lfound:
    st Z+, r1
    st Y+, ZL
    st Y+, ZH
    st Y, gap
    return r29, r28
.Lblank:
    subi gap, -4
    cp XL, r22
    cpc XH, r23
    breq .Lfound
    ld value, X+
    cpi gap, 252                    ; the longest
    cpse value, r1
    sez
    brne .Lblank
    st Z+, r1
    st Z+, gap
    clr gap
    rjmp .Lkeep

kernel mlpbp_int8_weigh, r2, r3, r4, r5, r6, r7, r8, r9, r10, r11, r12, r13, r14, r15, r16, r17, r28, r29
    clr zero
    movw ZL, r22                    ; address
#ifdef __AVR_HAVE_ELPM__
    out FAR, r24
#endif
    movw YL, r18                    ; z; r17:r16 counts the groups
    movw XL, r20
    ld r22, X+                      ; start
    ld r23, X+
    ld r24, X+                      ; end
    ld r25, X+
    ld r15, X                       ; tail
.Lgroup:
    each_sum read_bias
    movw XL, r22
    rjmp .Lrun
.Lcross_gap:
    cross .Lrun
.Lgap:
    ld r0, X+
    skip r0, .Lcross_gap
.Lrun:
    ld input, X+
.Lfour_weights:
    each_sum accumulate
    ld input, X+
    cpse input, zero
    rjmp .Lfour_weights
    until .Lgap, XL, XH, r24, r25
    skip r15, .Lcross_tail
    rjmp .Lscale
.Lcross_tail:
    cross .Lscale
.Lscale:
    each_sum scale
    subi r16, 1
    sbci r17, 0
    breq .Ldone
    rjmp .Lgroup
.Ldone:
    movw r22, ZL
    clr r24
    clr r25
#ifdef __AVR_HAVE_ELPM__
    in r24, FAR
#endif
    return r29, r28, r17, r16, r15, r14, r13, r12, r11, r10, r9, r8, r7, r6, r5, r4, r3, r2

#endif
