/* What the assembly of the signal's stages shares. The C files check these offsets. */
/* clang-format off */
#include "mlpbp_avr.h"

#define FEATURES_COLUMNS 0
#define FEATURES_ROWS 2
#define FEATURES_STRIDE 4

/* Add two registers to two bytes of the structure at Z; with `adc`, the carry too. */
.macro add_pair first, offset, low, high
    ldd r0, Z + \offset
    \first r0, \low
    std Z + \offset, r0
    ldd r0, Z + \offset + 1
    adc r0, \high
    std Z + \offset + 1, r0
.endm

.macro negate low, high
    com \high
    neg \low
    sbci \high, -1
.endm

/* How a family's `add` begins, with the features at Z. X then walks the row up to r21:r20, Z walks
 * the sums, and r17 is their stride. */
.macro begin_columns
    movw XL, r20
    field r20, r21, FEATURES_COLUMNS
    lsl r20
    rol r21
    add r20, XL
    adc r21, XH
    ldd r17, Z + FEATURES_STRIDE
    movw ZL, r22
.endm

.macro next_column label
    add ZL, r17
    adc ZH, r1
    until \label, XL, XH, r20, r21
.endm
