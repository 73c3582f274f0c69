/* mlpbp_trigger_moved, the twin of the one in mlpbp_trigger.c. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#include "mlpbp_signal_avr.h"

#define TRIGGER_COLUMNS 0
#define TRIGGER_THRESHOLDS 2
#define TRIGGER_ANCHOR 4

/* X walks the row, from r23:r22 up to r21:r20. Y walks the thresholds, and Z the anchor. */
kernel mlpbp_trigger_moved, r28, r29
    movw ZL, r24
    field r20, r21, TRIGGER_COLUMNS
    lsl r20
    rol r21
    add r20, r22
    adc r21, r23
    field YL, YH, TRIGGER_THRESHOLDS
    field r24, r25, TRIGGER_ANCHOR
    movw ZL, r24
    movw XL, r22
.Ltrigger_column:
    ld r18, X+
    ld r19, X+
    ld r0, Z+
    sub r18, r0
    ld r0, Z+
    sbc r19, r0
    brge 1f
    negate r18, r19
1:  ld r0, Y+
    cp r0, r18
    ld r0, Y+
    cpc r0, r19
    brlo .Ltrigger_moved
    until .Ltrigger_column, XL, XH, r20, r21
    ldi r24, 0
    restore r29, r28
    ret

.Ltrigger_moved:
    movw ZL, r24
    movw XL, r22
1:  .rept 2
    ld r0, X+
    st Z+, r0
    .endr
    until 1b, XL, XH, r20, r21
    ldi r24, 1
    restore r29, r28
    ret

#endif
