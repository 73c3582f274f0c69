/* mlpbp_distance_in_flash, the twin of the one in mlpbp_familiarity.c. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include "mlpbp_signal_avr.h"

/* X walks the inputs. Z serves the means, at r17:r16, and the weights, at r21:r20, by turns.
 * r29:r28 counts down, and the distance grows in r25 to r22. */
kernel mlpbp_distance_in_flash, r2, r16, r17, r28, r29
    clr r2
    movw XL, r24
    movw r16, r22
    movw r28, r18
    clr r22
    clr r23
    movw r24, r22
    rjmp .Ldistance_next
.Ldistance_input:
    ld r18, X+
    ld r19, X+
    movw ZL, r16
    lpm r0, Z+
    sub r18, r0
    lpm r0, Z+
    sbc r19, r0
    movw r16, ZL
    brge 1f
    negate r18, r19
1:  movw ZL, r20
    lpm r0, Z+
    movw r20, ZL
    mov ZL, r0

    mul r18, ZL                 /* r1:r0 = apart * weight / 256 */
    mov r18, r1
    mul r19, ZL
    add r0, r18
    adc r1, r2
    movw r18, r0
    cpi r19, 16
    brlo 1f
    ldi r18, 255
    rjmp 2f
1:  andi r18, 0xF0              /* the steps are its middle two nibbles */
    or r18, r19
    swap r18
2:  mul r18, r18
    add r22, r0
    adc r23, r1
    adc r24, r2
    adc r25, r2
.Ldistance_next:
    sbiw r28, 1
    brcc .Ldistance_input
    return r29, r28, r17, r16, r2

#endif
