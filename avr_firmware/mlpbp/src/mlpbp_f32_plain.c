/* The primitives of f32 in plain C. mlpbp_f32_kernels.h says what each does. */
#include "mlpbp_dsp.h"
#include "mlpbp_f32_kernels.h"

#ifndef MLPBP_ASSEMBLY

/* sum + x . w, taking every stride-th weight */
static float add_dot(float sum, const float *x, const float *w, uint16_t count, size_t stride) {
    for (size_t at = 0; count > 0; count--, at += stride)
        sum += *x++ * w[at];
    return sum;
}

void mlpbp_f32_weigh(const mlpbp_layer *layer, const float *x) {
#ifdef MLPBP_DSP_FPU
    mlpbp_dsp_f32_weigh(layer->w, x, layer->inputs, layer->y, layer->units);
#else
    const float *w = layer->w;
    for (float *y = layer->y, *end = y + layer->units; y != end; w += 1 + layer->inputs)
        *y++ = add_dot(-w[0], x, w + 1, layer->inputs, 1);
#endif
}

void mlpbp_f32_times_slope(const mlpbp_layer *layer) {
    const float *y = layer->y;
    for (float *e = layer->e, *end = e + layer->units; e != end; y++)
        *e++ *= layer->activation == MLPBP_SIGMOID ? *y * (1 - *y) : 1 - *y * *y;
}

void mlpbp_f32_pass_back(const mlpbp_layer *layer, float *below, const float *relus) {
    const float *w = (const float *)layer->w + 1;
    const size_t row = (size_t)layer->inputs + 1;
    for (uint16_t j = 0; j < layer->inputs; j++)
        below[j] = relus && relus[j] == 0 ? 0 : add_dot(0, layer->e, w + j, layer->units, row);
}

void mlpbp_f32_add_outer(const mlpbp_layer *layer, const float *x, float *sum) {
    for (const float *g = layer->e, *end = g + layer->units; g != end; g++, sum += layer->inputs) {
        *sum++ -= *g;
        if (layer->activation == MLPBP_RELU && *g == 0)
            continue;
        for (uint16_t j = 0; j < layer->inputs; j++)
            sum[j] += *g * x[j];
    }
}

void mlpbp_f32_update(float *w, float *dw, uint16_t count, float momentum) {
    for (; count > 0; count--) {
        *w++ += *dw;
        *dw++ *= momentum;
    }
}

#endif
