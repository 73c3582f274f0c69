/* Predicting with weights that stay in flash, for exports that only listen. Not public.
 *
 * Each layer's `w` is MLPBP_IN_FLASH, and its `y` is room for its outputs. The results are those of
 * mlpbp_predict.
 */
#ifndef MLPBP_FLASH_H
#define MLPBP_FLASH_H

#include "mlpbp_internal.h"

const int16_t *mlpbp_q16_predict_in_flash(const mlpbp_layer *layers, uint8_t depth,
                                          const int16_t *x);
const float *mlpbp_f32_predict_in_flash(const mlpbp_layer *layers, uint8_t depth, const float *x);

/* The same, but a last softmax is left undone. */
const int16_t *mlpbp_q16_logits_in_flash(const mlpbp_layer *layers, uint8_t depth,
                                         const int16_t *x);

#endif
