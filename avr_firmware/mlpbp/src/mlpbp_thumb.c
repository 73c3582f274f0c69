/* Three inner loops for a Cortex-M0, M0+ or M23, whose eight handy registers a compiler spends
 * badly. Their plain twins have the same names without "mlpbp_thumb_", in mlpbp_q16_plain.c and
 * mlpbp_int8.c. This is a C file so that no build need know of it. */
#include "mlpbp_q16_kernels.h"

#ifdef MLPBP_THUMB
/* clang-format off */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter" /* they come in r0 to r3 */

/* Does `step` for each of r2 pairs of values at r0 and r1, four a turn. r2 becomes an offset from
 * the arrays' ends, which rises to 0 and so needs no comparison. */
#define FOR_EACH(step)                                                                             \
    "   lsls r2, r2, #1     \n"                                                                    \
    "   adds r0, r0, r2     \n"                                                                    \
    "   adds r1, r1, r2     \n"                                                                    \
    "   rsbs r2, r2, #0     \n"                                                                    \
    "1: lsls r4, r2, #29    \n"                                                                    \
    "   beq 2f              \n"                                                                    \
        step                                                                                       \
    "   adds r2, #2         \n"                                                                    \
    "   bne 1b              \n"                                                                    \
    "   b 3f                \n"                                                                    \
    "2: .rept 4             \n"                                                                    \
        step                                                                                       \
    "   adds r2, #2         \n"                                                                    \
    "   .endr               \n"                                                                    \
    "   bne 2b              \n"                                                                    \
    "3:                     \n"

MLPBP_KERNEL
int32_t mlpbp_thumb_dot(const int16_t *w, const int16_t *x, uint32_t count, int32_t sum) {
    __asm__(
        "   .syntax unified     \n"
        "   push {r4, r5, lr}   \n"
        FOR_EACH(
        "   ldrsh r4, [r0, r2]  \n"
        "   ldrsh r5, [r1, r2]  \n"
        "   muls r4, r5, r4     \n"
        "   adds r3, r3, r4     \n"
        "   bvs 4f              \n")
        "   movs r0, r3         \n"
        "   pop {r4, r5, pc}    \n"
        "4: movs r0, #1         \n"
        "   lsls r0, r0, #31    \n"
        "   pop {r4, r5, pc}    \n");
}

/* The sum is made in a register's upper half, where passing a weight's limit is an overflow. */
MLPBP_KERNEL void mlpbp_thumb_add_scaled(int16_t *w, const int16_t *x, uint32_t count, int32_t g) {
    __asm__(
        "   .syntax unified     \n"
        "   push {r4-r6, lr}    \n"
        "   movs r6, #128       \n" /* a half, for rounding */
        "   lsls r6, r6, #8     \n"
        FOR_EACH(
        "   ldrsh r4, [r1, r2]  \n"
        "   muls r4, r3, r4     \n"
        "   adds r4, r4, r6     \n"
        "   ldrh r5, [r0, r2]   \n"
        "   lsls r5, r5, #16    \n"
        "   adds r5, r5, r4     \n"
        "   bvs 4f              \n"
        "   lsrs r5, r5, #16    \n"
        "   strh r5, [r0, r2]   \n")
        "   pop {r4-r6, pc}     \n"
        "4: asrs r5, r5, #31    \n" /* the wrong sign, which tells the limit */
        "   eors r5, r6         \n"
        "   strh r5, [r0, r2]   \n"
        "   adds r2, #2         \n"
        "   bne 1b              \n"
        "   pop {r4-r6, pc}     \n");
}

/* The four sums are r8 to r11. A signed byte loads only at an offset in a register: r4 to r7. */
#define WEIGH_INPUT                                                                                \
    "   ldrsb r3, [r0, r4]  \n   muls r3, r2, r3  \n   add r8, r3   \n"                            \
    "   ldrsb r3, [r0, r5]  \n   muls r3, r2, r3  \n   add r9, r3   \n"                            \
    "   ldrsb r3, [r0, r6]  \n   muls r3, r2, r3  \n   add r10, r3  \n"                            \
    "   ldrsb r3, [r0, r7]  \n   muls r3, r2, r3  \n   add r11, r3  \n"                            \
    "   adds r0, #4         \n"

MLPBP_KERNEL
mlpbp_far mlpbp_thumb_add_runs(mlpbp_far weights, const uint8_t *input, const uint8_t *end,
                               uint32_t *sums) {
    __asm__(
        "   .syntax unified     \n"
        "   push {r4-r7, lr}    \n"
        "   mov r12, r2         \n"
        "   mov lr, r3          \n"
        "   mov r4, r8          \n   mov r5, r9  \n   mov r6, r10  \n   mov r7, r11  \n"
        "   push {r4-r7}        \n"
        "   ldmia r3!, {r4-r7}  \n"
        "   mov r8, r4          \n   mov r9, r5  \n   mov r10, r6  \n   mov r11, r7  \n"
        "   movs r4, #0         \n   movs r5, #1 \n   movs r6, #2  \n   movs r7, #3  \n"
        "   ldrb r2, [r1]       \n"
        "1:                     \n"
            WEIGH_INPUT
        "   ldrb r2, [r1, #1]   \n"
        "   adds r1, #2         \n"
        "   cmp r2, #0          \n"
        "   beq 2f              \n"
            WEIGH_INPUT
        "   ldrb r2, [r1]       \n"
        "   cmp r2, #0          \n"
        "   bne 1b              \n"
        "   adds r1, #1         \n"
        "2: cmp r1, r12         \n" /* a run has ended */
        "   beq 3f              \n"
        "   ldrb r3, [r1]       \n" /* the gap to the next */
        "   adds r0, r0, r3     \n"
        "   adds r1, #1         \n"
        "   ldrb r2, [r1]       \n"
        "   b 1b                \n"
        "3: mov r4, r8          \n   mov r5, r9  \n   mov r6, r10  \n   mov r7, r11  \n"
        "   mov r3, lr          \n"
        "   stmia r3!, {r4-r7}  \n"
        "   pop {r4-r7}         \n"
        "   mov r8, r4          \n   mov r9, r5  \n   mov r10, r6  \n   mov r11, r7  \n"
        "   pop {r4-r7, pc}     \n");
}

#pragma GCC diagnostic pop
#endif
