/* The kernels of mlpbp_riscv.c, for RV32. Not public. Counts are from 1. */
#ifndef MLPBP_RISCV_H
#define MLPBP_RISCV_H

#include "mlpbp_q16_kernels.h"

#if defined(__riscv_mul) && __riscv_xlen == 32 && !defined(MLPBP_PLAIN_C)
#define MLPBP_RISCV
#endif

/* The twin of the loop in dot, in mlpbp_q16_plain.c. */
int64_t mlpbp_riscv_dot(const int16_t *w, const int16_t *x, uint32_t count, int32_t sum);

/* The twins of weigh_layer and to_bytes, in mlpbp_int8.c. A byte is (y + offset) >> shift. */
mlpbp_far mlpbp_riscv_int8_weigh(mlpbp_far groups, const uint8_t *x, uint32_t inputs, int16_t *z,
                                 const int16_t *z_end);
void mlpbp_riscv_to_bytes(const int16_t *y, uint8_t *bytes, uint32_t count, int32_t offset,
                          uint32_t shift);

#endif
