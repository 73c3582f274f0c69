/* The primitives of f32, on which nearly all its time is spent. Each is written twice: in C for
 * reading and for any processor (mlpbp_f32_plain.c and mlpbp_f32_sigmoid.c), and in assembly for
 * speed. The assembly rounds a whole sum once, where C rounds at every * and +, and it takes sizes
 * below 3e-38 for zero. Counts are from 1. */
#ifndef MLPBP_F32_KERNELS_H
#define MLPBP_F32_KERNELS_H

#include "mlpbp_chip.h"

/* y = W [-1; x] */
void mlpbp_f32_weigh(const mlpbp_layer *layer, const float *x);

/* Within 3e-6 and 6e-6. */
float mlpbp_f32_sigmoid(float z);
float mlpbp_f32_tanh(float z);

/* layer->y = softmax(layer->y) */
void mlpbp_f32_softmax_of(const mlpbp_layer *layer);

/* e *= y - y^2 for a sigmoid, or 1 - y^2 for tanh */
void mlpbp_f32_times_slope(const mlpbp_layer *layer);

/* below = W' e, without the bias column. If the layer below is of ReLUs, `relus` is their outputs,
 * and the idle ones just get 0. Otherwise it is NULL. */
void mlpbp_f32_pass_back(const mlpbp_layer *layer, float *below, const float *relus);

/* sum += e [-1; x]', passing over the rows of idle ReLUs. The assembly also passes over zero
 * inputs, so a NaN in e may miss their weights, but never the bias. */
void mlpbp_f32_add_outer(const mlpbp_layer *layer, const float *x, float *sum);

/* w += dw, and then dw *= momentum: the next batch's steps are added to that. */
void mlpbp_f32_update(float *w, float *dw, uint16_t count, float momentum);

/* The formats with and without softmax differ only in their FFM. */
void mlpbp_f32_em(mlpbp_net *net, const void *desired);
void mlpbp_f32_bpm(const mlpbp_net *net, const mlpbp_layer *layer, const void *x, void *below);
void mlpbp_f32_tune(mlpbp_net *net);
float mlpbp_f32_take_mse(mlpbp_net *net, uint32_t samples);
void mlpbp_f32_put_weight(void *w, int16_t value);

#define MLPBP_F32_FORMAT(ffm, last_activation)                                                     \
    {4,                                                                                            \
     4,                                                                                            \
     ffm,                                                                                          \
     mlpbp_f32_em,                                                                                 \
     mlpbp_f32_bpm,                                                                                \
     mlpbp_f32_tune,                                                                               \
     mlpbp_f32_take_mse,                                                                           \
     mlpbp_f32_put_weight,                                                                         \
     last_activation,                                                                              \
     mlpbp_admit_finite,                                                                           \
     mlpbp_sift_finite,                                                                            \
     mlpbp_forward}

#endif
