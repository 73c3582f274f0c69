/* A softmax last layer in float. It learns by cross-entropy, whose gradient at z is just E, so EM
 * and BPM treat it as they do a linear layer. */
#include "mlpbp_f32_kernels.h"

/* exp(-t) for t >= 0, to within 7e-6 of itself. It is 2^-n exp(r), with r so small that six terms
 * of the series do. That is quicker than exp(), and a program need not be linked with -lm. */
static float exp_minus(float t) {
    if (!(t < 80))
        return t > 0 ? 0 : t; /* NaN stays NaN */
    const int8_t n = (int8_t)(t * 1.44269504f + 0.5f);
    const float r = n * 0.69314718f - t;
    return mlpbp_halved(
        1 + r * (1 + r * (0.5f + r * (1.0f / 6 + r * (1.0f / 24 + r * (1.0f / 120))))), n);
}

/* z = exp(z) / sum(exp(z)). Taking the greatest from each changes nothing, and averts overflow. */
static void softmax(float *z, uint16_t count) {
    float greatest = z[0], sum = 0;
    for (uint16_t i = 1; i < count; i++)
        if (z[i] > greatest)
            greatest = z[i];
    for (uint16_t i = 0; i < count; i++)
        sum += z[i] = exp_minus(greatest - z[i]);
    const float share = 1 / sum;
    for (uint16_t i = 0; i < count; i++)
        z[i] *= share;
}

void mlpbp_f32_softmax_of(const mlpbp_layer *layer) {
    float *y = layer->y;
    if (layer->units == 1)
        *y = mlpbp_f32_sigmoid(*y); /* a lone neuron's rival is 0, which makes it a sigmoid */
    else
        softmax(y, layer->units);
}

void mlpbp_f32_softmax_ffm(const mlpbp_layer *layer, const void *x) {
    mlpbp_f32_ffm(layer, x); /* which leaves a softmax's z as it is */
    if (layer->activation == MLPBP_SOFTMAX)
        mlpbp_f32_softmax_of(layer);
}

const mlpbp_format mlpbp_f32_softmax = MLPBP_F32_FORMAT(mlpbp_f32_softmax_ffm, MLPBP_SOFTMAX);
