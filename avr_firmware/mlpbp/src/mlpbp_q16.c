/* The paper's modules in 16-bit fixed point.
 * Errors and gradients carry the factor rate/N from EM onwards. */
#include <math.h>

#include "mlpbp_q16_kernels.h"

void mlpbp_q16_activate(int16_t *z, uint16_t count, uint8_t activation) {
    if (activation == MLPBP_SIGMOID)
        mlpbp_q16_sigmoid(z, count);
    else if (activation == MLPBP_TANH)
        mlpbp_q16_tanh(z, count);
    else if (activation == MLPBP_RELU)
        for (const int16_t *end = z + count; z < end; z++)
            if (*z < 0)
                *z = 0;
}

/* e = phi'(y) * e */
static void gradient(const mlpbp_layer *layer) {
    if (layer->activation == MLPBP_SIGMOID)
        mlpbp_q16_slope(layer, 0);
    else if (layer->activation == MLPBP_TANH)
        mlpbp_q16_slope(layer,
                        1 - MLPBP_Q16_ONE); /* a hair above -1, so that the slope is below 1 */
    else if (layer->activation == MLPBP_RELU) {
        const int16_t *y = layer->y;
        for (int16_t *e = layer->e, *end = e + layer->units; e < end; e++)
            if (*y++ == 0)
                *e = 0;
    }
}

/* FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)]) */
void mlpbp_q16_ffm(const mlpbp_layer *layer, const void *x) {
    mlpbp_q16_weigh(layer, x);
    mlpbp_q16_activate(layer->y, layer->units, layer->activation);
}

/* EM: E(L) = D - Y(L) */
static void em(mlpbp_net *net, const void *d) {
    mlpbp_q16_errors(net->output, d, net->state.q16.gain, net->state.q16.squares);
}

/* BPM-k: g(k) = phi'(Y(k)) * E(k)
 *        E(k-1) = W(k)' g(k), without the bias column
 *        dW(k) = rate/N g(k) [-1; Y(k-1)]' + momentum dW(k)
 *        W(k) = W(k) + dW(k) */
static void bpm(const mlpbp_net *net, const mlpbp_layer *layer, const void *x, void *below) {
    gradient(layer);
    if (below)
        mlpbp_q16_pass_back(layer, below);
    if (!layer->dw) {
        mlpbp_q16_add_outer_w(layer, x);
        return;
    }
    mlpbp_q16_add_outer_dw(layer, x);
    if (net->left == 0)
        mlpbp_q16_update(layer, net->state.q16.momentum);
}

static void tune(mlpbp_net *net) {
    float rate = net->settings.rate < 65536 ? net->settings.rate : 65536;
    uint32_t gain = (uint32_t)(rate * 16384) / net->batch;
    net->state.q16.gain = gain < UINT16_MAX ? (uint16_t)gain : UINT16_MAX;
    net->state.q16.momentum = (uint8_t)(net->settings.momentum * 256);
}

static float take_squares(mlpbp_net *net) {
    uint32_t *squares = net->state.q16.squares;
    float sum = ldexpf((float)squares[0], -24);
    if (squares[1])
        sum += (float)squares[1] * 256;
    squares[0] = squares[1] = 0;
    return sum;
}

static void put_weight(void *w, int16_t value) {
    *(int16_t *)w = value;
}

const mlpbp_format mlpbp_q16 = {2, 3, mlpbp_q16_ffm, em, bpm, tune, take_squares, put_weight};
