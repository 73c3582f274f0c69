/* FFM with weights in flash. Only an AVR needs its own, as it reads flash by other instructions. */
#include "mlpbp_flash.h"

#include "mlpbp_f32_kernels.h"
#include "mlpbp_q16_kernels.h"

#ifdef __AVR__

/* y = W [-1; x], less its low 11 bits; or 15 for a softmax, whose logits have a wider range. */
#ifndef MLPBP_ASSEMBLY
static void mlpbp_q16_weigh_in_flash(const mlpbp_layer *layer, const int16_t *x) {
    const uint8_t bits = layer->activation == MLPBP_SOFTMAX ? 15 : 11;
    const int16_t *w = layer->w;
    int16_t *y = layer->y;
    for (uint16_t j = 0; j < layer->units; j++) {
        int64_t sum = (int16_t)pgm_read_word(w++) * (int32_t)-MLPBP_Q16_ONE;
        for (uint16_t i = 0; i < layer->inputs; i++)
            sum += (int16_t)pgm_read_word(w++) * (int32_t)x[i];
        sum = (sum + (1 << (bits - 1))) >> bits;
        y[j] = (int16_t)(sum > INT16_MAX ? INT16_MAX : sum < INT16_MIN ? INT16_MIN : sum);
    }
}
#else /* in mlpbp_flash_avr.S */
void mlpbp_q16_weigh_in_flash(const mlpbp_layer *layer, const int16_t *x);
#endif

static void q16_layer_in_flash(const mlpbp_layer *layer, const int16_t *x) {
    mlpbp_q16_weigh_in_flash(layer, x);
    if (layer->activation != MLPBP_SOFTMAX)
        mlpbp_q16_activate(layer->y, layer->units, layer->activation);
}

/* Floats are slow anyway. So each neuron's weights are copied, and it runs as a layer of one. */
static void f32_layer_in_flash(const mlpbp_layer *layer, const float *x) {
    float w[1 + layer->inputs];
    mlpbp_layer neuron = {layer->inputs, 1, layer->activation, w, NULL, NULL, NULL};
    for (uint16_t j = 0; j < layer->units; j++) {
        memcpy_P(w, (const uint8_t *)layer->w + j * sizeof w, sizeof w);
        neuron.y = (float *)layer->y + j;
        mlpbp_f32_ffm(&neuron, x);
    }
}

#else

static void q16_layer_in_flash(const mlpbp_layer *layer, const int16_t *x) {
    if (layer->activation == MLPBP_SOFTMAX)
        mlpbp_q16_logits(layer, x);
    else
        mlpbp_q16_ffm(layer, x);
}

static void f32_layer_in_flash(const mlpbp_layer *layer, const float *x) {
    mlpbp_f32_ffm(layer, x);
}

#endif

const int16_t *mlpbp_q16_logits_in_flash(const mlpbp_layer *layers, uint8_t depth,
                                         const int16_t *x) {
    for (uint8_t k = 0; k < depth; k++) {
        q16_layer_in_flash(&layers[k], x);
        x = layers[k].y;
    }
    return x;
}

const int16_t *mlpbp_q16_predict_in_flash(const mlpbp_layer *layers, uint8_t depth,
                                          const int16_t *x) {
    const int16_t *y = mlpbp_q16_logits_in_flash(layers, depth, x);
    if (layers[depth - 1].activation == MLPBP_SOFTMAX)
        mlpbp_q16_softmax_of(&layers[depth - 1]);
    return y;
}

const float *mlpbp_f32_predict_in_flash(const mlpbp_layer *layers, uint8_t depth, const float *x) {
    for (uint8_t k = 0; k < depth; k++) {
        f32_layer_in_flash(&layers[k], x);
        x = layers[k].y;
    }
    if (layers[depth - 1].activation == MLPBP_SOFTMAX)
        mlpbp_f32_softmax_of(&layers[depth - 1]);
    return x;
}
