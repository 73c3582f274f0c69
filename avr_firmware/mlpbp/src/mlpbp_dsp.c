/* The inner loops for a Cortex-M4, M7 or M33, which can multiply two pairs of 16-bit numbers in one
 * cycle. mlpbp_dsp.h names each one's plain twin, whose results it gives to the bit.
 *
 * They are in assembly because neighbouring loads overlap, which a compiler at -Os ignores, and
 * because the GCC 7 of Arduino's cores has no intrinsics for these instructions. This is a C file
 * so that no build need know of it. */
#include "mlpbp_dsp.h"

#ifdef MLPBP_DSP
/* clang-format off */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter" /* they come in r0 to r3, then on the stack */
#pragma GCC diagnostic ignored "-Woverlength-strings"

/* Runs `four` for every 4 of `count`, whose two low bits are kept. The loop holds it twice, which
 * halves the jumps, and is entered in the middle for an odd number of times. */
#define FOR_EACH_FOUR(count, four)                                                                 \
    "   tst " count ", #4       \n"                                                                \
    "   bne 11f                 \n"                                                                \
    "   subs " count ", #8      \n"                                                                \
    "   blo 12f                 \n"                                                                \
    "10:                        \n" four                                                           \
    "11:                        \n" four                                                           \
    "   subs " count ", #8      \n"                                                                \
    "   bhs 10b                 \n"                                                                \
    "12:                        \n"

/* ---- q16 ---- */

/* Two neurons share each load of x, at r1. Their weights are at r0 and r0 + r3, and their sums, of
 * 64 bits and so exact, are in r5:r4 and r7:r6. */
#define LOAD_INPUTS(load, bytes, x, first, second)                                                 \
    load " " x ", [r1], #" bytes "\n"                                                              \
    load " " second ", [r0, r3]\n"                                                                 \
    load " " first ", [r0], #" bytes "\n"
#define ADD_PRODUCTS(multiply, x, first, second)                                                   \
    multiply " r4, r5, " x ", " first "\n"                                                         \
    multiply " r6, r7, " x ", " second "\n"
#define WEIGH_FOUR_INPUTS                                                                          \
    LOAD_INPUTS("ldr", "4", "r8", "r9", "r10") LOAD_INPUTS("ldr", "4", "r11", "r12", "lr")         \
    ADD_PRODUCTS("smlald", "r8", "r9", "r10") ADD_PRODUCTS("smlald", "r11", "r12", "lr")

/* low = high:low >> r9, saturated. r8 is INT32_MAX. */
#define NARROW(low, high)                                                                          \
    "   cmp " high ", " low ", asr #31          \n"                                                \
    "   it ne                                   \n"                                                \
    "   eorne " low ", r8, " high ", asr #31    \n"                                                \
    "   asr " low ", " low ", r9                \n"                                                \
    "   ssat " low ", #16, " low "              \n"

MLPBP_KERNEL void mlpbp_dsp_weigh(const int16_t *w, const int16_t *x, uint32_t inputs, int16_t *y,
                                  uint32_t units, uint32_t bits) {
    __asm__(
        "   .syntax unified             \n"
        "   push {r1-r11, lr}           \n" /* x, inputs and y; units is at 48, and bits at 52 */
        "   ldr r11, [sp, #48]          \n"
        "   ldr r9, [sp, #52]           \n"
        "   adds r3, r2, #1             \n"
        "   lsls r3, r3, #1             \n"
        "1: subs r11, #2                \n"
        "   it mi                       \n" /* an odd last neuron is its own partner */
        "   movmi r3, #0                \n"
        "   ldrsh r6, [r0, r3]          \n"
        "   ldrsh r4, [r0], #2          \n"
        "   ldr r1, [sp]                \n"
        "   ldr r2, [sp, #4]            \n"
        "   str r11, [sp, #48]          \n"
        "   movs r5, #1                 \n"
        "   lsl r5, r5, r9              \n"
        "   lsrs r5, r5, #1             \n" /* a half, for rounding, less each bias */
        "   sub r4, r5, r4, lsl #12     \n"
        "   sub r6, r5, r6, lsl #12     \n"
        "   asrs r5, r4, #31            \n"
        "   asrs r7, r6, #31            \n"
        "   lsrs r2, r2, #1             \n"
        "   bcc 2f                      \n"
            LOAD_INPUTS("ldrh", "2", "r8", "r9", "r10") ADD_PRODUCTS("smlalbb", "r8", "r9", "r10")
        "2:                             \n"
            FOR_EACH_FOUR("r2", WEIGH_FOUR_INPUTS WEIGH_FOUR_INPUTS) /* r2 counts pairs */
        "   lsls r2, r2, #31            \n" /* carry: four are left; minus: two */
        "   bcc 5f                      \n"
            WEIGH_FOUR_INPUTS
        "5: bpl 6f                      \n"
            LOAD_INPUTS("ldr", "4", "r8", "r9", "r10") ADD_PRODUCTS("smlald", "r8", "r9", "r10")
        "6: mvn r8, #0x80000000         \n"
        "   ldr r9, [sp, #52]           \n"
        "   ldr r11, [sp, #48]          \n"
        "   ldr r1, [sp, #8]            \n"
            NARROW("r4", "r5") NARROW("r6", "r7")
        "   add r0, r3                  \n"
        "   cmp r11, #0                 \n"
        "   bmi 7f                      \n"
        "   strh r6, [r1, #2]           \n"
        "7: strh r4, [r1], #4           \n"
        "   str r1, [sp, #8]            \n"
        "   bgt 1b                      \n"
        "   pop {r1-r11, pc}            \n");
}

/* w += g x, rounded and saturated, for both halves of `w` and `x`. r3 is g, and r12 a half. */
#define ADD_TO_PAIR(w, x)                                                                          \
    "   smlabb lr, r3, " x ", r12               \n"                                                \
    "   smlabt " x ", r3, " x ", r12            \n"                                                \
    "   pkhtb " x ", " x ", lr, asr #16         \n"                                                \
    "   qadd16 " w ", " w ", " x "              \n"
#define ADD_TO_ONE                                                                                 \
    "   ldrh r4, [r0]       \n   ldrh r5, [r1], #2  \n"                                            \
        ADD_TO_PAIR("r4", "r5")                                                                    \
    "   strh r4, [r0], #2   \n"
#define ADD_TO_FOUR                                                                                \
    "   ldr r4, [r0]        \n   ldr r6, [r0, #4]   \n"                                            \
    "   ldr r7, [r1, #4]    \n   ldr r5, [r1], #8   \n"                                            \
        ADD_TO_PAIR("r4", "r5") ADD_TO_PAIR("r6", "r7")                                            \
    "   str r6, [r0, #4]    \n   str r4, [r0], #8   \n"

MLPBP_KERNEL
void mlpbp_dsp_add_outer(int16_t *w, const int16_t *x, uint32_t inputs, const int16_t *g,
                         uint32_t units) {
    __asm__(
        "   .syntax unified             \n"
        "   push {r4-r11, lr}           \n"
        "   ldr r11, [sp, #36]          \n"
        "   mov r8, r1                  \n"
        "   mov r9, r2                  \n"
        "   mov r10, r3                 \n"
        "   mov r12, #0x8000            \n"
        "1: ldrsh r3, [r10], #2         \n"
        "   ldrsh r4, [r0]              \n"
        "   sub r5, r12, r3, lsl #12    \n" /* the bias, whose input is -1 */
        "   add r4, r4, r5, asr #16     \n"
        "   ssat r4, #16, r4            \n"
        "   strh r4, [r0], #2           \n"
        "   cmp r3, #0                  \n"
        "   beq 9f                      \n"
        "   mov r1, r8                  \n"
        "   mov r2, r9                  \n"
        "   tst r0, #2                  \n" /* so that the weights' words are aligned */
        "   beq 2f                      \n"
            ADD_TO_ONE
        "   subs r2, #1                 \n"
        "2:                             \n"
            FOR_EACH_FOUR("r2", ADD_TO_FOUR)
        "   lsls r2, r2, #31            \n" /* carry: two are left; minus: one */
        "   bcc 6f                      \n"
        "   ldr r4, [r0]                \n"
        "   ldr r5, [r1], #4            \n"
            ADD_TO_PAIR("r4", "r5")
        "   str r4, [r0], #4            \n"
        "6: bpl 7f                      \n"
            ADD_TO_ONE
        "7: subs r11, #1                \n"
        "   bne 1b                      \n"
        "   pop {r4-r11, pc}            \n"
        "9: add r0, r0, r9, lsl #1      \n" /* a gradient of 0, as of an idle ReLU */
        "   b 7b                        \n");
}

/* Two columns at once. After an odd last one it reads on, into the next row or the arena's Y. */
MLPBP_KERNEL void mlpbp_dsp_pass_back(const int16_t *w, const int16_t *g, uint32_t inputs,
                                      int16_t *below, uint32_t units) {
    __asm__(
        "   .syntax unified             \n"
        "   push {r1, r4-r11, lr}       \n"
        "   ldr r12, [sp, #40]          \n"
        "   add r12, r1, r12, lsl #1    \n"
        "   adds r0, #2                 \n"
        "   lsl lr, r2, #1              \n"
        "   add lr, #2                  \n" /* the bytes of a row */
        "   mov r9, #11                 \n"
        "1: ldr r1, [sp]                \n"
        "   mov r11, r0                 \n"
        "   mov r4, #1024               \n   movs r5, #0    \n" /* a half, for rounding */
        "   mov r6, r4                  \n   movs r7, #0    \n"
        "2: ldr r8, [r11]               \n"
        "   ldrh r10, [r1], #2          \n"
        "   add r11, lr                 \n"
        "   smlalbb r4, r5, r8, r10     \n"
        "   smlaltb r6, r7, r8, r10     \n"
        "   cmp r1, r12                 \n"
        "   bne 2b                      \n"
        "   mvn r8, #0x80000000         \n"
            NARROW("r4", "r5") NARROW("r6", "r7")
        "   adds r0, #4                 \n"
        "   subs r2, #2                 \n"
        "   bmi 3f                      \n"
        "   strh r6, [r3, #2]           \n"
        "3: strh r4, [r3], #4           \n"
        "   bgt 1b                      \n"
        "   pop {r1, r4-r11, pc}        \n");
}

/* One word holds both neighbours in the table, and one multiply weighs them: by 256 - f and by f,
 * where f is the low byte of z. */
#define SIGMOID(z)                                                                                 \
    "   asrs r5, " z ", #8          \n   ldr r5, [r2, r5, lsl #1]       \n"                        \
    "   uxtb " z ", " z "           \n   mla " z ", " z ", r6, r12      \n"                        \
    "   smlad " z ", " z ", r5, lr  \n   lsrs " z ", " z ", #8          \n"

MLPBP_KERNEL void mlpbp_dsp_sigmoids(int16_t *z, uint32_t count, const uint16_t *table_middle) {
    __asm__(
        "   .syntax unified             \n"
        "   push {r4-r6, lr}            \n"
        "   movw r6, #0xFFFF            \n"
        "   mov r12, #256               \n"
        "   mov lr, #128                \n"
        "   lsrs r1, r1, #1             \n"
        "   bcc 1f                      \n"
        "   ldrsh r3, [r0]              \n"
            SIGMOID("r3")
        "   strh r3, [r0], #2           \n"
        "   cbz r1, 2f                  \n"
        "1: ldrsh r3, [r0]              \n"
        "   ldrsh r4, [r0, #2]          \n"
            SIGMOID("r3") SIGMOID("r4")
        "   strh r4, [r0, #2]           \n"
        "   strh r3, [r0], #4           \n"
        "   subs r1, #1                 \n"
        "   bne 1b                      \n"
        "2: pop {r4-r6, pc}             \n");
}

/* ---- int8 ---- */

/* `a` and `b` each hold an input's four weights, and r12 holds the two inputs. The group's sums are
 * r4 to r7. */
#define WEIGH_TWO_BYTES(a, b)                                                                      \
    "   pkhbt lr, " a ", " b ", lsl #16 \n   pkhtb " a ", " b ", " a ", asr #16 \n"                \
    "   sxtb16 " b ", lr                \n   smlad r4, " b ", r12, r4           \n"                \
    "   sxtb16 " b ", lr, ror #8        \n   smlad r5, " b ", r12, r5           \n"                \
    "   sxtb16 " b ", " a "             \n   smlad r6, " b ", r12, r6           \n"                \
    "   sxtb16 " b ", " a ", ror #8     \n   smlad r7, " b ", r12, r7           \n"
#define WEIGH_FOUR_BYTES                                                                           \
    "   ldr r3, [r1], #4                \n"                                                        \
    "   ldr r9, [r0, #4]                \n   ldr r10, [r0, #8]                  \n"                \
    "   ldr r11, [r0, #12]              \n   ldr r8, [r0], #16                  \n"                \
    "   cbz r3, 9f                      \n" /* four zeros, as in a picture's margin */             \
    "   uxtb16 r12, r3                  \n" WEIGH_TWO_BYTES("r8", "r10")                           \
    "   uxtb16 r12, r3, ror #8          \n" WEIGH_TWO_BYTES("r9", "r11")                           \
    "9:                                 \n"

/* The same for a group of one neuron, such as a network's only output. Its sum is r4. */
#define WEIGH_FOUR_BYTES_FOR_ONE                                                                   \
    "   ldr r3, [r1], #4                \n"                                                        \
    "   ldrsb r9, [r0, #4]              \n   ldrsb r10, [r0, #8]                \n"                \
    "   ldrsb r11, [r0, #12]            \n   ldrsb r8, [r0], #16                \n"                \
    "   uxtb16 r12, r3                  \n   uxtb16 r3, r3, ror #8              \n"                \
    "   smlabb r4, r8, r12, r4          \n   smlabt r4, r10, r12, r4            \n"                \
    "   smlabb r4, r9, r3, r4           \n   smlabt r4, r11, r3, r4             \n"

/* sum = its low 24 bits, times the multiplier, >> 16 */
#define RESCALE(sum, multiplier)                                                                   \
    "   lsls " sum ", " sum ", #8       \n   lsl " multiplier ", " multiplier ", #8 \n"            \
    "   smmul " sum ", " sum ", " multiplier "\n   ssat " sum ", #16, " sum "       \n"

MLPBP_KERNEL mlpbp_far mlpbp_dsp_int8_weigh(mlpbp_far groups, const uint8_t *x, uint32_t inputs,
                                            int16_t *z, const int16_t *end) {
    __asm__(
        "   .syntax unified             \n"
        "   push {r1-r11, lr}           \n" /* x, inputs and z; end is at 48 */
        "   ldr r2, [sp, #48]           \n"
        "   subs r2, r2, r3             \n"
        "   cmp r2, #2                  \n"
        "   beq 7f                      \n"
        "1: ldr r1, [sp]                \n"
        "   ldr r2, [sp, #4]            \n"
        "   ldr r5, [r0, #3]            \n" /* the biases, whose fourth bytes do no harm */
        "   ldr r6, [r0, #6]            \n"
        "   ldr r7, [r0, #9]            \n"
        "   ldr r4, [r0], #12           \n"
        "   lsrs r2, r2, #1             \n" /* it counts pairs */
            FOR_EACH_FOUR("r2", WEIGH_FOUR_BYTES WEIGH_FOUR_BYTES)
        "   ldr r2, [sp, #4]            \n"
        "   ands r2, #7                 \n"
        "   bne 5f                      \n"
        "4: ldrh r9, [r0, #2]           \n"
        "   ldrh r10, [r0, #4]          \n"
        "   ldrh r11, [r0, #6]          \n"
        "   ldrh r8, [r0], #8           \n"
        "   ldr r1, [sp, #8]            \n"
        "   ldr r2, [sp, #48]           \n"
            RESCALE("r4", "r8") RESCALE("r5", "r9") RESCALE("r6", "r10") RESCALE("r7", "r11")
        "   strh r5, [r1, #2]           \n"
        "   strh r6, [r1, #4]           \n"
        "   strh r7, [r1, #6]           \n"
        "   strh r4, [r1], #8           \n"
        "   str r1, [sp, #8]            \n"
        "   subs r2, r2, r1             \n"
        "   cmp r2, #2                  \n"
        "   bgt 1b                      \n"
        "   beq 7f                      \n"
        "   pop {r1-r11, pc}            \n"
        "5: lsls r2, r2, #30            \n" /* the last inputs. Carry: four or more are left */
        "   bcc 6f                      \n"
            WEIGH_FOUR_BYTES
        "   beq 4b                      \n"
        "6: ldrb r3, [r1], #1           \n"
        "   ldr r8, [r0], #4            \n"
        "   sxtb16 r9, r8               \n"
        "   sxtb16 r8, r8, ror #8       \n"
        "   smlabb r4, r9, r3, r4       \n"
        "   smlabb r5, r8, r3, r5       \n"
        "   smlatb r6, r9, r3, r6       \n"
        "   smlatb r7, r8, r3, r7       \n"
        "   subs r2, #1 << 30           \n"
        "   bne 6b                      \n"
        "   b 4b                        \n"
        "7: ldr r1, [sp]                \n" /* one neuron is left */
        "   ldr r2, [sp, #4]            \n"
        "   ldr r5, [sp, #8]            \n"
        "   ldr r4, [r0], #12           \n"
            FOR_EACH_FOUR("r2", WEIGH_FOUR_BYTES_FOR_ONE)
        "   ands r2, #3                 \n"
        "   beq 9f                      \n"
        "8: ldrb r3, [r1], #1           \n"
        "   ldrsb r8, [r0], #4          \n"
        "   smlabb r4, r8, r3, r4       \n"
        "   subs r2, #1                 \n"
        "   bne 8b                      \n"
        "9: ldrh r8, [r0], #8           \n"
            RESCALE("r4", "r8")
        "   strh r4, [r5]               \n"
        "   pop {r1-r11, pc}            \n");
}

MLPBP_KERNEL
void mlpbp_dsp_to_bytes(const int16_t *y, uint8_t *bytes, uint32_t count, int32_t offset,
                        uint32_t shift) {
    __asm__(
        "   .syntax unified             \n"
        "   push {r4, r5, lr}           \n"
        "   ldr lr, [sp, #12]           \n"
        "1: ldrsh r5, [r0, #2]          \n" /* two at a time: both arrays have room for that */
        "   ldrsh r4, [r0], #4          \n"
        "   add r4, r3                  \n   add r5, r3         \n"
        "   asr r4, r4, lr              \n   asr r5, r5, lr     \n"
        "   usat r4, #8, r4             \n   usat r5, #8, r5    \n"
        "   strb r5, [r1, #1]           \n"
        "   strb r4, [r1], #2           \n"
        "   subs r2, #2                 \n"
        "   bgt 1b                      \n"
        "   pop {r4, r5, pc}            \n");
}

#ifdef MLPBP_DSP_FPU

/* ---- Scaling ---- */

typedef char line_is_as_the_assembly_has_it[
    sizeof(mlpbp_float_line) == 28 && offsetof(mlpbp_float_line, origin) == 12 &&
    offsetof(mlpbp_float_line, per_unit) == 20 && offsetof(mlpbp_float_line, slopes) == 24 ? 1 : -1];

/* r4 = r12 + the level of reading `i`, in 256ths. The FPU turns the reading into units, exactly.
 * The products then drop the same bits as the plain ones. */
#define LEVEL(i)                                                                                   \
    "   vldr s0, [r0, #4 * " i "]           \n"                                                    \
    "   vldr s1, [r1, #28 * " i " + 20]     \n"                                                    \
    "   ldr r4, [r1, #28 * " i " + 12]      \n"                                                    \
    "   ldr r5, [r1, #28 * " i " + 24]      \n"                                                    \
    "   vmul.f32 s0, s0, s1                 \n"                                                    \
    "   vcvt.s32.f32 s0, s0                 \n"                                                    \
    "   vmov r6, s0                         \n"                                                    \
    "   qsub r6, r6, r4                     \n"                                                    \
    "   usat r6, #24, r6                    \n"                                                    \
    "   bic r4, r6, #255                    \n"                                                    \
    "   lsls r6, r6, #2                     \n"                                                    \
    "   smlawb r4, r4, r5, r12              \n"                                                    \
    "   smlawt r4, r6, r5, r4               \n"

/* The lowest bit of the FPU's status tells if a conversion was invalid. The caller's is kept. */
#define SCALE(lowest_level, store)                                                                 \
    "   .syntax unified             \n"                                                            \
    "   push {r4-r6, lr}            \n"                                                            \
    "   vmrs lr, fpscr              \n"                                                            \
    "   bic r4, lr, #1              \n"                                                            \
    "   vmsr fpscr, r4              \n"                                                            \
    "   movs r4, #" lowest_level "  \n"                                                            \
    "   lsl r12, r4, #23            \n"                                                            \
    "   b 2f                        \n"                                                            \
    "1: .irp i, 0, 1, 2, 3          \n" LEVEL("\\i") store                                         \
    "   .endr                       \n"                                                            \
    "   adds r0, #4 * 4             \n"                                                            \
    "   adds r1, #4 * 28            \n"                                                            \
    "2: subs r3, #4                 \n"                                                            \
    "   bhs 1b                      \n"                                                            \
    "   adds r3, #4                 \n"                                                            \
    "   beq 4f                      \n"                                                            \
    "3:                             \n" LEVEL("0") store                                           \
    "   adds r0, #4                 \n"                                                            \
    "   adds r1, #28                \n"                                                            \
    "   subs r3, #1                 \n"                                                            \
    "   bne 3b                      \n"                                                            \
    "4: vmrs r0, fpscr              \n"                                                            \
    "   vmsr fpscr, lr              \n"                                                            \
    "   mvns r0, r0                 \n"                                                            \
    "   and r0, r0, #1              \n"                                                            \
    "   pop {r4-r6, pc}             \n"

MLPBP_KERNEL bool mlpbp_dsp_q16_scale(const float *readings, const mlpbp_float_line *lines,
                                      int16_t *x, uint32_t count) {
    __asm__(SCALE("-1", "ssat r4, #16, r4, asr #8 \n strh r4, [r2], #2 \n"));
}

MLPBP_KERNEL bool mlpbp_dsp_int8_scale(const float *readings, const mlpbp_float_line *lines,
                                       uint8_t *x, uint32_t count) {
    __asm__(SCALE("0", "usat r4, #8, r4, asr #16 \n strb r4, [r2], #1 \n"));
}

MLPBP_KERNEL void mlpbp_dsp_f32_scale(const float *readings, const mlpbp_scaling *columns, float *x,
                                      uint32_t count) {
    __asm__(
        "   .syntax unified             \n"
        "   b 2f                        \n"
        "1: vldmia r0!, {s0-s3}         \n"
        "   vldmia r1!, {s8-s15}        \n"
        "   vsub.f32 s0, s0, s8         \n   vsub.f32 s1, s1, s10   \n"
        "   vsub.f32 s2, s2, s12        \n   vsub.f32 s3, s3, s14   \n"
        "   vmul.f32 s0, s0, s9         \n   vmul.f32 s1, s1, s11   \n"
        "   vmul.f32 s2, s2, s13        \n   vmul.f32 s3, s3, s15   \n"
        "   vstmia r2!, {s0-s3}         \n"
        "2: subs r3, #4                 \n"
        "   bhs 1b                      \n"
        "   adds r3, #4                 \n"
        "   beq 4f                      \n"
        "3: vldmia r0!, {s0}            \n"
        "   vldmia r1!, {s8, s9}        \n"
        "   vsub.f32 s0, s0, s8         \n"
        "   vmul.f32 s0, s0, s9         \n"
        "   vstmia r2!, {s0}            \n"
        "   subs r3, #1                 \n"
        "   bne 3b                      \n"
        "4: bx lr                       \n");
}

/* ---- f32 ---- */

/* Two neurons at once, with their weights at r0 and r4 and their sums in s0 and s1. A multiply and
 * an add take 2 cycles, where one instruction for both takes 3. */
#define MULTIPLY_FLOATS(x, first, second)                                                          \
    "   vmul.f32 " first ", " first ", " x "    \n   vmul.f32 " second ", " second ", " x " \n"    \
    "   vadd.f32 s0, s0, " first "              \n   vadd.f32 s1, s1, " second "            \n"
#define WEIGH_FOUR_FLOATS                                                                          \
    "   vldmia r5!, {s4-s7} \n   vldmia r0!, {s8-s11} \n   vldmia r4!, {s12-s15} \n"               \
    MULTIPLY_FLOATS("s4", "s8", "s12") MULTIPLY_FLOATS("s5", "s9", "s13")                          \
    MULTIPLY_FLOATS("s6", "s10", "s14") MULTIPLY_FLOATS("s7", "s11", "s15")

MLPBP_KERNEL void mlpbp_dsp_f32_weigh(const float *w, const float *x, uint32_t inputs, float *y,
                                      uint32_t units) {
    __asm__(
        "   .syntax unified             \n"
        "   push {r4-r6, lr}            \n"
        "   ldr lr, [sp, #16]           \n"
        "1: mov r4, r0                  \n"
        "   subs lr, #2                 \n"
        "   itt pl                      \n" /* an odd last neuron is its own partner */
        "   addpl r4, r4, r2, lsl #2    \n"
        "   addpl r4, #4                \n"
        "   vldmia r0!, {s0}            \n"
        "   vldmia r4!, {s1}            \n"
        "   vneg.f32 s0, s0             \n"
        "   vneg.f32 s1, s1             \n"
        "   mov r5, r1                  \n"
        "   mov r6, r2                  \n"
            FOR_EACH_FOUR("r6", WEIGH_FOUR_FLOATS)
        "   ands r6, #3                 \n"
        "   beq 5f                      \n"
        "4: vldmia r5!, {s4}            \n"
        "   vldmia r0!, {s8}            \n"
        "   vldmia r4!, {s12}           \n"
            MULTIPLY_FLOATS("s4", "s8", "s12")
        "   subs r6, #1                 \n"
        "   bne 4b                      \n"
        "5: mov r0, r4                  \n"
        "   cmp lr, #0                  \n"
        "   bmi 6f                      \n"
        "   vstmia r3!, {s0, s1}        \n"
        "   bne 1b                      \n"
        "   pop {r4-r6, pc}             \n"
        "6: vstr s0, [r3]               \n"
        "   pop {r4-r6, pc}             \n");
}

#endif
#pragma GCC diagnostic pop
#endif
