/* What a 32-bit chip offers beyond plain C, read from the compiler's own macros. Not public. */
#ifndef MLPBP_CHIP_H
#define MLPBP_CHIP_H

#include "mlpbp_internal.h"

/* Floats are in hardware, so that plain float arithmetic is quicker than any trick with integers.
 */
#if (defined(__ARM_FP) && __ARM_FP & 4) || defined(__riscv_flen)
#define MLPBP_FPU
#endif

/* A function that is all assembly, for a Cortex. It is weak so that no compiler reasons from its
 * body: an old GCC may see no register in use there, and keep a caller's values in them. */
#define MLPBP_KERNEL __attribute__((naked, noinline, weak))

/* For an array of inputs, or an arena. A Cortex-M4 loads two values at once, a cycle sooner from a
 * multiple of four. Any address gives the same results. */
#ifdef __AVR__
#define MLPBP_ALIGNED
#else
#define MLPBP_ALIGNED __attribute__((aligned(4)))
#endif

/* For an exported int8 block, which follows one spare byte: its first layer's weights are then
 * aligned. An ESP8266 would keep it in RAM, as it does all constants, unless told otherwise. */
#ifdef ESP8266
#define MLPBP_BLOCK_PLACE MLPBP_ALIGNED __attribute__((section(".irom.text.mlpbp")))
#else
#define MLPBP_BLOCK_PLACE MLPBP_ALIGNED
#endif

#endif
