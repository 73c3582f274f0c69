/* The paper's modules in float. Errors and gradients carry the factor rate/N from EM onwards. */
#include "mlpbp_f32_kernels.h"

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

/* sum + a . b */
static inline float add_dot(float sum, const float *a, const float *b, uint16_t count) {
    for (const float *end = a + count; a != end;)
        sum += *a++ * *b++;
    return sum;
}

/* sum += factor v */
static inline void add_scaled(float *sum, const float *v, uint16_t count, float factor) {
    for (const float *end = v + count; v != end; sum++)
        *sum += factor * *v++;
}

/* FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)]) */
void mlpbp_f32_ffm(const mlpbp_layer *layer, const void *x) {
    const float *w = layer->w;
    for (float *y = layer->y, *end = y + layer->units; y != end; w += 1 + layer->inputs)
        *y++ = phi(add_dot(-w[0], w + 1, x, layer->inputs), layer->activation);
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

/* below = W' g, without the bias column */
MLPBP_OWN_REGISTERS static void pass_back(const mlpbp_layer *layer, float *below) {
    const float *w = (const float *)layer->w + 1, *g = layer->e;
    for (uint16_t j = 0; j < layer->inputs; j++)
        below[j] = *w++ * g[0];
    for (uint16_t i = 1; i < layer->units; i++, w += layer->inputs)
        add_scaled(below, ++w, layer->inputs, g[i]);
}

/* sum += g [-1; x]' */
MLPBP_OWN_REGISTERS static void add_outer(const mlpbp_layer *layer, const float *x, float *sum) {
    for (const float *g = layer->e, *end = g + layer->units; g != end; g++, sum += layer->inputs) {
        *sum++ -= *g;
        add_scaled(sum, x, layer->inputs, *g);
    }
}

MLPBP_OWN_REGISTERS static void update(const mlpbp_layer *layer, float momentum) {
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
void mlpbp_f32_bpm(const mlpbp_net *net, const mlpbp_layer *layer, const void *x, void *below) {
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
