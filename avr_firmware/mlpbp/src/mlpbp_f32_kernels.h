/* What the files of f32 share. */
#ifndef MLPBP_F32_KERNELS_H
#define MLPBP_F32_KERNELS_H

#include "mlpbp_internal.h"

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
     mlpbp_sift_finite}

#endif
