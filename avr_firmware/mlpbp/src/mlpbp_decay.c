/* Weight decay. Learning wins back the weights that many samples need, and not those that only
 * fit the noise of a few. */
#include "mlpbp_internal.h"

/* Both take away `share` 65536ths of each weight. The first of a row is its bias, which stays. */

static void shrink_q16(const mlpbp_layer *layer, uint16_t share) {
    int16_t *w = layer->w;
    for (uint16_t unit = 0; unit < layer->units; unit++) {
        w++;
        for (uint16_t i = 0; i < layer->inputs; i++, w++)
            *w = (int16_t)(*w - (((int32_t)*w * share + 32768) >> 16));
    }
}

static void shrink_f32(const mlpbp_layer *layer, uint16_t share) {
    const float kept = 1 - mlpbp_halved(share, 16);
    float *w = layer->w;
    for (uint16_t unit = 0; unit < layer->units; unit++) {
        w++;
        for (uint16_t i = 0; i < layer->inputs; i++, w++)
            *w *= kept;
    }
}

/* W(k) = (1 - decay) W(k), without the bias column */
void mlpbp_decay(mlpbp_net *net, float decay) {
    /* By its bits, which also refuses a NaN and all that is negative. */
    const bool in_range = (mlpbp_float){decay}.half.upper < MLPBP_FLOAT_ONE;
    if (!in_range || net->settings.batch == 0)
        return;
    const uint16_t full = (uint16_t)(decay * 65536.0f);
    const uint16_t share = (uint16_t)(mlpbp_times(full, (uint16_t)(256 - net->slowing)) >> 8);
    for (uint8_t k = 0; k < net->depth; k++) {
        MLPBP_BEGIN((uint8_t)(MLPBP_BPM_1 + 2 * k));
        if (net->format->value_bytes == sizeof(float))
            shrink_f32(&net->layers[k], share);
        else
            shrink_q16(&net->layers[k], share);
    }
}
