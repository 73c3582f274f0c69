/* The inner loops of q16. Each is written twice, with equal results: in mlpbp_q16_plain.c for
 * reading and for any processor, and in mlpbp_q16_avr.S for speed.
 *
 * Values are Q3.12, weights Q4.11, errors and gradients Q0.15. dW is Q4.19, in three bytes: a
 * weight with eight more fractional bits. Sums are exact, and every result saturates. Counts are
 * from 1.
 */
#ifndef MLPBP_Q16_KERNELS_H
#define MLPBP_Q16_KERNELS_H

#include "mlpbp_internal.h"

extern const uint16_t mlpbp_q16_sigmoid_table[257];

static inline int16_t mlpbp_saturate(int32_t value) {
    return (int16_t)(value > INT16_MAX ? INT16_MAX : value < INT16_MIN ? INT16_MIN : value);
}

/* y = W [-1; x] */
void mlpbp_q16_weigh(const mlpbp_layer *layer, const int16_t *x);

/* z = phi(z) */
void mlpbp_q16_sigmoid(int16_t *z, uint16_t count);
void mlpbp_q16_tanh(int16_t *z, uint16_t count);

/* e = (d - y) gain, where gain is Q2.14. Adds each (d - y)^2 to the 64 bits at `squares`. */
void mlpbp_q16_errors(const mlpbp_layer *layer, const int16_t *d, uint16_t gain, uint32_t *squares);

/* e = e (y - floor) (1 - y): the derivative of an S-curve that rises from `floor` to 1. */
void mlpbp_q16_slope(const mlpbp_layer *layer, int16_t floor);

/* below = W' e, without the bias column */
void mlpbp_q16_pass_back(const mlpbp_layer *layer, int16_t *below);

/* dW += e [-1; x]', and the same straight into W */
void mlpbp_q16_add_outer_dw(const mlpbp_layer *layer, const int16_t *x);
void mlpbp_q16_add_outer_w(const mlpbp_layer *layer, const int16_t *x);

/* W += dW, then dW *= momentum / 256 */
void mlpbp_q16_update(const mlpbp_layer *layer, uint8_t momentum);

#endif
