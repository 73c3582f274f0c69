/* The paper's modules in float. Errors and gradients carry the factor rate/N from EM onwards. */
#include "mlpbp_f32_kernels.h"

/* z < 0, read from its bits, which is far quicker. A NaN is not. */
static bool is_negative(float z) {
    const uint16_t upper = (mlpbp_float){z}.half.upper;
    return upper >= 0x8000 && upper <= 0x8000 + MLPBP_INFINITY;
}

static float phi(float z, uint8_t activation) {
    switch (activation) {
    case MLPBP_SIGMOID:
        return mlpbp_f32_sigmoid(z);
    case MLPBP_TANH:
        return mlpbp_f32_tanh(z);
    case MLPBP_RELU:
        return is_negative(z) ? 0 : z;
    default:
        return z;
    }
}

/* e = phi'(y) * e, with the derivative written in terms of y = phi(z). */
static void gradient(const mlpbp_layer *layer) {
    const mlpbp_float *y = layer->y;
    if (layer->activation == MLPBP_SIGMOID || layer->activation == MLPBP_TANH)
        mlpbp_f32_times_slope(layer);
    else if (layer->activation == MLPBP_RELU)
        for (float *e = layer->e, *end = e + layer->units; e != end; e++)
            if (y++->half.upper == 0)
                *e = 0;
}

/* FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)]) */
void mlpbp_f32_ffm(const mlpbp_layer *layer, const void *x) {
    const uint8_t activation = layer->activation;
    mlpbp_f32_weigh(layer, x);
    float *y = layer->y, *const end = y + layer->units;
    do
        *y = phi(*y, activation);
    while (++y != end);
}

/* EM: E(L) = D - Y(L) */
void mlpbp_f32_em(mlpbp_net *net, const void *desired) {
    const float *d = desired, *y = net->output->y;
    float *e = net->output->e;
    for (uint16_t i = 0; i < net->output->units; i++) {
        float error = d[i] - y[i];
        net->state.f32.squares += error * error;
        e[i] = error * net->state.f32.gain;
    }
}

/* BPM-k: g(k) = phi'(Y(k)) * E(k)
 *        E(k-1) = W(k)' g(k), without the bias column
 *        dW(k) = rate/N g(k) [-1; Y(k-1)]' + momentum dW(k)
 *        W(k) = W(k) + dW(k) */
void mlpbp_f32_bpm(const mlpbp_net *net, const mlpbp_layer *layer, const void *x, void *below) {
    gradient(layer);
    if (below)
        mlpbp_f32_pass_back(layer, below, layer[-1].activation == MLPBP_RELU ? x : NULL);
    mlpbp_f32_add_outer(layer, x, layer->dw ? layer->dw : layer->w);
    if (layer->dw && net->left == 0)
        mlpbp_f32_update(layer->w, layer->dw, layer->units * (layer->inputs + 1),
                         net->settings.momentum);
}

void mlpbp_f32_tune(mlpbp_net *net) {
    const float share = mlpbp_halved((float)(uint16_t)(256 - net->slowing), 8);
    net->state.f32.gain = net->settings.rate * share / net->batch;
}

float mlpbp_f32_take_mse(mlpbp_net *net, uint32_t samples) {
    const float squares = net->state.f32.squares;
    net->state.f32.squares = 0;
    return squares / (float)(2 * samples);
}

void mlpbp_f32_put_weight(void *w, int16_t value) {
    *(float *)w = mlpbp_halved(value, 11);
}

const mlpbp_format mlpbp_f32 = MLPBP_F32_FORMAT(mlpbp_f32_ffm, MLPBP_LINEAR);
