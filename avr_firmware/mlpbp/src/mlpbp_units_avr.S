/* mlpbp_units_changes, in half the cycles of its plain twin in mlpbp_units.c. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include "mlpbp_signal_avr.h"

#define UNITS_LEAST 0
#define UNITS_GREATEST 4
#define UNITS_FIRST 8
#define UNITS_EXPONENT 12
#define UNITS_BYTES 13

/* Subtract or compare four registers and a field. */
.macro with_field first, rest, offset, a, b, c, d
    ldd r0, Z + \offset
    \first \a, r0
    ldd r0, Z + \offset + 1
    \rest \b, r0
    ldd r0, Z + \offset + 2
    \rest \c, r0
    ldd r0, Z + \offset + 3
    \rest \d, r0
.endm

.macro store_field offset, a, b, c, d
    std Z + \offset, \a
    std Z + \offset + 1, \b
    std Z + \offset + 2, \c
    std Z + \offset + 3, \d
.endm

/* mlpbp_ordered, which also undoes itself. T holds the sign. */
.macro reorder
    brtc 1f
    com r20
    com r21
    com r22
    com r23
    ori r23, 0x80
1:
.endm

/* Z walks the units, X the row and Y the changes. r19:r18 counts, and r23 to r20 hold a reading. */
kernel mlpbp_units_changes, r28, r29
    movw ZL, r24
    movw XL, r22
    movw YL, r20
.Lunits_column:
    ld r20, X+
    ld r21, X+
    ld r22, X+
    ld r23, X+

    /* The extremes. */
    bst r23, 7
    reorder
    with_field cp, cpc, UNITS_LEAST, r20, r21, r22, r23
    brge 1f
    store_field UNITS_LEAST, r20, r21, r22, r23
1:  with_field cp, cpc, UNITS_GREATEST, r20, r21, r22, r23
    brlt 1f
    store_field UNITS_GREATEST, r20, r21, r22, r23
1:  reorder

    /* The reading in units: its mantissa, shifted by bytes and then by bits. */
    lsl r22
    rol r23
    sec
    ror r22
    ldd r24, Z + UNITS_EXPONENT
    sub r24, r23
    brsh 1f
    neg r24
    rjmp .Lunits_too_small
1:  clr r23
    cpi r24, 25
    brlo 2f
    ldi r24, 25
1:  mov r23, r20
    mov r20, r21
    mov r21, r22
    clr r22
    subi r24, 8
2:  cpi r24, 8
    brsh 1b
    lsl r23                     /* the carry is the last bit lost, which rounds */
    rjmp 2f
1:  lsr r22
    ror r21
    ror r20
2:  dec r24
    brpl 1b
    ldi r23, 0
    adc r20, r1
    adc r21, r1
    adc r22, r1
    brtc 1f
    com r23
    com r22
    negate r20, r21
    sbci r22, -1
    sbci r23, -1

    /* The change, which must fit in r21:r20. */
1:  with_field sub, sbc, UNITS_FIRST, r20, r21, r22, r23
    clr r24
    rjmp 2f
1:  asr r23
    ror r22
    ror r21
    ror r20
    inc r24
2:  mov r0, r21
    lsl r0
    mov r25, r22
    adc r25, r1
    mov r0, r23
    adc r0, r1
    or r25, r0
    brne 1b
    cpse r24, r1
    rjmp .Lunits_too_small
    st Y+, r20
    st Y+, r21
    adiw ZL, UNITS_BYTES
    subi r18, 1
    sbci r19, 0
    breq .Lunits_done
    rjmp .Lunits_column

.Lunits_too_small:
    st Y+, r24
    st Y, r1
.Lunits_done:
    movw r24, r18
    restore r29, r28
    ret

#endif
