/* The modules of q16. Each is written twice, with equal results: in mlpbp_q16_plain.c for reading
 * and for any processor, and in the mlpbp_q16 .S files for speed.
 *
 * Values are Q3.12 and weights Q4.11. Errors and gradients are Q0.15, and carry the factor rate/N
 * from EM onwards. dW is Q4.19, in three bytes: a weight with eight more fractional bits. Sums are
 * exact, and every result saturates. Counts are from 1.
 */
#ifndef MLPBP_Q16_KERNELS_H
#define MLPBP_Q16_KERNELS_H

#include "mlpbp_chip.h"

/* ARM's intrinsic for saturating came with GCC 10. */
#if defined(__ARM_FEATURE_SAT) && (__GNUC__ >= 10 || defined(__clang__)) && !defined(MLPBP_PLAIN_C)
#include <arm_acle.h>
#define MLPBP_ACLE
#endif

extern const uint16_t mlpbp_q16_sigmoid_table[257];

static MLPBP_IN_LINE int16_t mlpbp_saturate(int32_t value) {
#ifdef __AVR__
    return (int16_t)(value > INT16_MAX ? INT16_MAX : value < INT16_MIN ? INT16_MIN : value);
#elif defined(MLPBP_ACLE)
    return (int16_t)__ssat(value, 16);
#else
    return (int16_t)(value == (int16_t)value ? value : value < 0 ? INT16_MIN : INT16_MAX);
#endif
}

/* FFM is mlpbp_q16_ffm, in mlpbp.h. The assembly can also do it for all layers in one call. */
#ifdef MLPBP_ASSEMBLY
const void *mlpbp_q16_forward(const mlpbp_net *net, const void *x);
#else
#define mlpbp_q16_forward mlpbp_forward
#endif
void mlpbp_q16_em(mlpbp_net *net, const void *d);
void mlpbp_q16_softmax_em(mlpbp_net *net, const void *d);
void mlpbp_q16_bpm(const mlpbp_net *net, const mlpbp_layer *layer, const void *x, void *below);

/* y = W [-1; x] in Q7.8, for a softmax. */
void mlpbp_q16_logits(const mlpbp_layer *layer, const void *x);

/* layer->y = softmax(layer->y), from those logits. */
void mlpbp_q16_softmax_of(const mlpbp_layer *layer);

/* z = phi(z), for int8 to share. */
void mlpbp_q16_activate(int16_t *z, uint16_t count, uint8_t activation);

/* In mlpbp_thumb.c. The first gives INT32_MIN if its sum leaves 32 bits on the way. */
int32_t mlpbp_thumb_dot(const int16_t *w, const int16_t *x, uint32_t count, int32_t sum);
void mlpbp_thumb_add_scaled(int16_t *w, const int16_t *x, uint32_t count, int32_t g);
mlpbp_far mlpbp_thumb_add_runs(mlpbp_far weights, const uint8_t *input, const uint8_t *end,
                               uint32_t *sums);

#endif
