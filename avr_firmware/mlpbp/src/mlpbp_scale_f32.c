/* From raw readings to the inputs of f32. */
#include "mlpbp_dsp.h"

static MLPBP_IN_LINE float scaled_reading(float reading, const mlpbp_scaling *column) {
    return (reading - MLPBP_FROM_FLASH(float, &column->offset)) *
           MLPBP_FROM_FLASH(float, &column->scale);
}

void mlpbp_f32_scale(const float *readings, const mlpbp_scaling *columns, float *x,
                     uint16_t count) {
#ifdef MLPBP_DSP_FPU
    mlpbp_dsp_f32_scale(readings, columns, x, count);
#else
    const float *const end = x + count;
    do
        *x++ = scaled_reading(*readings++, columns++);
    while (x != end);
#endif
}

void mlpbp_f32_scale_whole(const int16_t *readings, const mlpbp_scaling *columns, float *x,
                           uint16_t count) {
    const float *const end = x + count;
    do
        *x++ = scaled_reading(*readings++, columns++);
    while (x != end);
}
