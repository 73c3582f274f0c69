/* The twins of mlpbp_size_add and mlpbp_size_spread, which are in mlpbp_size.c. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include "mlpbp_signal_avr.h"

#define SIZE_LEAST 0
#define SIZE_GREATEST 2
#define SIZE_LAST 4
#define SIZE_CARRIES 6
#define SIZE_SUM 8
#define SIZE_STEPS 12
#define SIZE_SQUARES 16

/* Keep the reading, r25:r24, as an extreme, unless they compare as `branch` says. */
.macro extreme offset, branch, done
    field r22, r23, \offset
    cp r24, r22
    cpc r25, r23
    \branch \done
    std Z + \offset, r24
    std Z + \offset + 1, r25
.endm

kernel mlpbp_size_add, r17
    movw ZL, r24
    begin_columns
.Lsize_column:
    ld r24, X+
    ld r25, X+

    /* A reading that falls can only be a new least, and one that rises a new greatest. */
    field r18, r19, SIZE_LAST
    std Z + SIZE_LAST, r24
    std Z + SIZE_LAST + 1, r25
    sub r18, r24
    sbc r19, r25
    brlt 1f
    extreme SIZE_LEAST, brge, 2f
    rjmp 2f
1:  negate r18, r19
    extreme SIZE_GREATEST, brlt, 2f
2:  add_pair add, SIZE_STEPS, r18, r19
    brcs .Lsize_carry_steps
.Lsize_stepped:

    /* The sum's upper half changes only if the carry and the reading's sign do not cancel. */
    add_pair add, SIZE_SUM, r24, r25
    sbrc r25, 7
    rjmp .Lsize_negative
    brcs .Lsize_carry_sum

    /* The square of the reading's size, in r23, r22, r19 and r18. */
.Lsize_square:
    mul r24, r24
    movw r18, r0
    mul r25, r25
    movw r22, r0
    lsl r25                     /* which loses a bit only for 32,768, whose low byte is 0 */
    mul r24, r25
    add r19, r0
    adc r22, r1
    clr r1
    adc r23, r1
    add_pair add, SIZE_SQUARES, r18, r19
    add_pair adc, SIZE_SQUARES + 2, r22, r23
    brcs .Lsize_carry_squares
.Lsize_next:
    next_column .Lsize_column
    pop r17
    ret

.Lsize_carry_steps:
    add_pair adc, SIZE_STEPS + 2, r1, r1
    rjmp .Lsize_stepped
.Lsize_carry_sum:
    add_pair adc, SIZE_SUM + 2, r1, r1
    rjmp .Lsize_square
.Lsize_carry_squares:
    add_pair adc, SIZE_CARRIES, r1, r1
    rjmp .Lsize_next
.Lsize_negative:
    brcs 1f
    ldi r18, -1
    add_pair add, SIZE_SUM + 2, r18, r18
1:  negate r24, r25
    rjmp .Lsize_square

/* Add or subtract the product of two bytes, at a byte's place in r25 to r18. r2 is zero. */
.macro byte_product first, rest, a, b, place
    mul \a, \b
    \first 18 + \place, r0
    \rest 19 + \place, r1
    .irp higher, 20, 21, 22, 23, 24, 25
    .if \higher > 19 + \place
    \rest \higher, r2
    .endif
    .endr
.endm

.macro add_squares offset, place
    ldd r26, Z + \offset
    byte_product add, adc, r26, r16, \place
    byte_product add, adc, r26, r17, (\place + 1)
.endm

/* The sum goes to r15 to r12, and the rows to r17:r16. */
kernel mlpbp_size_spread, r2, r12, r13, r14, r15, r16, r17
    movw ZL, r24
    movw r12, r20
    movw r14, r22
    movw r16, r18
    clr r2
    .irp register, r18, r19, r20, r21, r22, r23, r24, r25
    clr \register
    .endr
    .irp place, 0, 1, 2, 3
    add_squares (SIZE_SQUARES + \place), \place
    .endr
    add_squares SIZE_CARRIES, 4
    add_squares (SIZE_CARRIES + 1), 5
    .irp i, 0, 1, 2, 3
    .irp j, 0, 1, 2, 3
    byte_product sub, sbc, (12 + \i), (12 + \j), (\i + \j)
    .endr
    .endr
    brpl 1f                     /* a true spread is below 2^62 */
    clr r18
    clr r19
    movw r20, r18
    movw r22, r18
    movw r24, r18
1:  return r17, r16, r15, r14, r13, r12, r2

#endif
