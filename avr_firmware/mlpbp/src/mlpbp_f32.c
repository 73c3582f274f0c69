/* The paper's modules in float. Errors and gradients carry the factor rate/N from EM onwards. */
#include "mlpbp_internal.h"

static float phi(float z, uint8_t activation) {
    switch (activation) {
    case MLPBP_SIGMOID:
        return mlpbp_f32_sigmoid(z);
    case MLPBP_TANH:
        return 2 * mlpbp_f32_sigmoid(2 * z) - 1;
    case MLPBP_RELU:
        return z < 0 ? 0 : z;
    default:
        return z;
    }
}

/* phi'(y) * e, with the derivative written in terms of y = phi(z). */
static float gradient(float e, float y, uint8_t activation) {
    switch (activation) {
    case MLPBP_SIGMOID:
        return y * (1 - y) * e;
    case MLPBP_TANH:
        return (1 - y * y) * e;
    case MLPBP_RELU:
        return y > 0 ? e : 0;
    default:
        return e;
    }
}

/* FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)]) */
void mlpbp_f32_ffm(const mlpbp_layer *layer, const void *inputs) {
    const float *w = layer->w, *x = inputs;
    float *y = layer->y;
    for (uint16_t i = 0; i < layer->units; i++) {
        float z = -*w++;
        for (uint16_t j = 0; j < layer->inputs; j++)
            z += *w++ * x[j];
        y[i] = phi(z, layer->activation);
    }
}

/* EM: E(L) = D - Y(L) */
static void em(mlpbp_net *net, const void *desired) {
    const float *d = desired, *y = net->output->y;
    float *e = net->output->e;
    for (uint16_t i = 0; i < net->output->units; i++) {
        float error = d[i] - y[i];
        net->state.f32.squares += error * error;
        e[i] = error * net->state.f32.gain;
    }
}

static void pass_back(const mlpbp_layer *layer, float *below) {
    const float *w = layer->w, *g = layer->e;
    for (uint16_t i = 0; i < layer->units; i++) {
        w++; /* the bias has no neuron below it */
        for (uint16_t j = 0; j < layer->inputs; j++)
            below[j] = i == 0 ? *w++ * g[i] : below[j] + *w++ * g[i];
    }
}

static void add_outer(const mlpbp_layer *layer, const float *x, float *sum) {
    const float *g = layer->e;
    for (uint16_t i = 0; i < layer->units; i++) {
        *sum++ -= g[i];
        for (uint16_t j = 0; j < layer->inputs; j++)
            *sum++ += g[i] * x[j];
    }
}

static void update(const mlpbp_layer *layer, float momentum) {
    float *w = layer->w, *dw = layer->dw;
    for (uint16_t n = layer->units * (layer->inputs + 1); n > 0; n--) {
        *w++ += *dw;
        *dw++ *= momentum; /* the next batch's steps are added to this */
    }
}

/* BPM-k: g(k) = phi'(Y(k)) * E(k)
 *        E(k-1) = W(k)' g(k), without the bias column
 *        dW(k) = rate/N g(k) [-1; Y(k-1)]' + momentum dW(k)
 *        W(k) = W(k) + dW(k) */
static void bpm(const mlpbp_net *net, const mlpbp_layer *layer, const void *x, void *below) {
    const float *y = layer->y;
    float *g = layer->e;
    for (uint16_t i = 0; i < layer->units; i++)
        g[i] = gradient(g[i], y[i], layer->activation);
    if (below)
        pass_back(layer, below);
    add_outer(layer, x, layer->dw ? layer->dw : layer->w);
    if (layer->dw && net->left == 0)
        update(layer, net->settings.momentum);
}

static void tune(mlpbp_net *net) {
    net->state.f32.gain = net->settings.rate / net->batch;
}

static float take_squares(mlpbp_net *net) {
    float squares = net->state.f32.squares;
    net->state.f32.squares = 0;
    return squares;
}

static void put_weight(void *w, int16_t value) {
    *(float *)w = value / 2048.0f;
}

const mlpbp_format mlpbp_f32 = {4, 4, mlpbp_f32_ffm, em, bpm, tune, take_squares, put_weight};
