/* The kernels of mlpbp_dsp.c, for a Cortex-M4, M7 or M33. Not public. Counts are from 1. */
#ifndef MLPBP_DSP_H
#define MLPBP_DSP_H

#include "mlpbp_scale.h"

#if defined(__ARM_FEATURE_SIMD32) && defined(__ARM_FEATURE_UNALIGNED) &&                           \
    __ARM_ARCH_PROFILE == 'M' && !defined(MLPBP_PLAIN_C)
#define MLPBP_DSP
#ifdef MLPBP_FPU
#define MLPBP_DSP_FPU
#endif
#endif

/* The twins of weigh, add_outer_w, pass_back and sigmoid, in mlpbp_q16_plain.c. */
void mlpbp_dsp_weigh(const int16_t *w, const int16_t *x, uint32_t inputs, int16_t *y,
                     uint32_t units, uint32_t bits);
void mlpbp_dsp_add_outer(int16_t *w, const int16_t *x, uint32_t inputs, const int16_t *g,
                         uint32_t units);
void mlpbp_dsp_pass_back(const int16_t *w, const int16_t *g, uint32_t inputs, int16_t *below,
                         uint32_t units);
void mlpbp_dsp_sigmoids(int16_t *z, uint32_t count, const uint16_t *table_middle);

/* The twins of weigh_layer and to_bytes, in mlpbp_int8.c. A byte is (y + offset) >> shift. */
mlpbp_far mlpbp_dsp_int8_weigh(mlpbp_far groups, const uint8_t *x, uint32_t inputs, int16_t *z,
                               const int16_t *end);
void mlpbp_dsp_to_bytes(const int16_t *y, uint8_t *bytes, uint32_t count, int32_t offset,
                        uint32_t shift);

/* The twins of those in mlpbp_scale.c. They cannot scale a NaN, nor by a distant line. They give
 * false if they may have met either. */
bool mlpbp_dsp_q16_scale(const float *readings, const mlpbp_float_line *lines, int16_t *x,
                         uint32_t count);
bool mlpbp_dsp_int8_scale(const float *readings, const mlpbp_float_line *lines, uint8_t *x,
                          uint32_t count);

/* The twins of mlpbp_f32_scale and mlpbp_f32_weigh. */
void mlpbp_dsp_f32_scale(const float *readings, const mlpbp_scaling *columns, float *x,
                         uint32_t count);
void mlpbp_dsp_f32_weigh(const float *w, const float *x, uint32_t inputs, float *y, uint32_t units);

#endif
