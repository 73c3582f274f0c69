/* The paper's modules in 16-bit fixed point. mlpbp_q16_kernels.h has the number formats. */
#include "mlpbp_dsp.h"
#include "mlpbp_q16_kernels.h"
#include "mlpbp_riscv.h"

#ifndef MLPBP_ASSEMBLY

#define DW_LIMIT ((int32_t)1 << 23)

/* Drop the low `bits` of a value, rounding halves up. */
static int32_t rounded(int32_t value, uint8_t bits) {
    return (value + ((int32_t)1 << (bits - 1))) >> bits;
}

/* A sum of weights times values, less its low `bits`: 11 give the values' own format. */
static MLPBP_IN_LINE int16_t narrow(int32_t sum, uint8_t bits) {
    return mlpbp_saturate(rounded(sum >> (bits - 1), 1));
}

static int32_t get_dw(const uint8_t *dw) {
    return (int8_t)dw[2] * (int32_t)65536 + dw[1] * (int32_t)256 + dw[0];
}

static void put_dw(uint8_t *dw, int32_t value) {
    value = value >= DW_LIMIT ? DW_LIMIT - 1 : value < -DW_LIMIT ? -DW_LIMIT : value;
    dw[0] = (uint8_t)value;
    dw[1] = (uint8_t)(value >> 8);
    dw[2] = (uint8_t)(value >> 16);
}

/* Entry j of [-1; x]. */
static int32_t with_bias(const int16_t *x, uint16_t j) {
    return j == 0 ? -MLPBP_Q16_ONE : x[j - 1];
}

/* The high byte of z picks two neighbours in the table; the low byte interpolates. */
static MLPBP_IN_LINE int16_t sigmoid(int16_t z) {
    const uint16_t *entry = &mlpbp_q16_sigmoid_table[(z >> 8) + 128];
    int32_t left = MLPBP_FROM_FLASH(word, entry), right = MLPBP_FROM_FLASH(word, entry + 1);
    return (int16_t)(left + rounded((right - left) * (z & 255), 8));
}

void mlpbp_q16_activate(int16_t *z, uint16_t count, uint8_t activation) {
    const int16_t *const end = z + count;
    if (activation == MLPBP_SIGMOID)
#ifdef MLPBP_DSP
        mlpbp_dsp_sigmoids(z, count, &mlpbp_q16_sigmoid_table[128]);
#else
        for (; z != end; z++)
            *z = sigmoid(*z);
#endif
    else if (activation == MLPBP_TANH)
        for (; z != end; z++)
            *z = (int16_t)(2 * sigmoid(mlpbp_saturate(2 * (int32_t)*z)) - MLPBP_Q16_ONE);
    else if (activation == MLPBP_RELU)
        for (; z != end; z++)
            *z = *z < 0 ? 0 : *z;
}

#ifdef MLPBP_DSP
#define weigh(k, x, bits) mlpbp_dsp_weigh((k)->w, x, (k)->inputs, (k)->y, (k)->units, bits)
#define pass_back(k, below) mlpbp_dsp_pass_back((k)->w, (k)->e, (k)->inputs, below, (k)->units)
#define add_outer_w(k, x) mlpbp_dsp_add_outer((k)->w, x, (k)->inputs, (k)->e, (k)->units)
#else

static MLPBP_IN_LINE int32_t held(int64_t sum) {
    return sum == (int32_t)sum ? (int32_t)sum : sum < 0 ? INT32_MIN : INT32_MAX;
}

/* sum + w x, held within 32 bits: far more than `narrow` keeps. */
static int32_t dot(const int16_t *w, const int16_t *x, uint16_t count, int32_t sum) {
#ifdef MLPBP_THUMB
    const int32_t quick = mlpbp_thumb_dot(w, x, count, sum);
    if (quick != INT32_MIN)
        return quick;
#elif defined(MLPBP_RISCV)
    return held(mlpbp_riscv_dot(w, x, count, sum));
#endif
    int64_t exact = sum;
    const int16_t *const end = x + count;
    do
        exact += (int32_t)*w++ * *x++;
    while (x != end);
    return held(exact);
}

/* y = W [-1; x] */
static void weigh(const mlpbp_layer *layer, const int16_t *x, uint8_t bits) {
    const int16_t *w = layer->w;
    for (int16_t *y = layer->y, *const end = y + layer->units; y != end; w += 1 + layer->inputs)
        *y++ = narrow(dot(w + 1, x, layer->inputs, *w * (int32_t)-MLPBP_Q16_ONE), bits);
}

/* below = W' g, without the bias column */
MLPBP_OWN_REGISTERS static void pass_back(const mlpbp_layer *layer, int16_t *below) {
    const size_t row = (size_t)layer->inputs + 1;
    const int16_t *const first = layer->e, *const end = first + layer->units;
    for (size_t j = 1; j < row; j++) {
        const int16_t *const column = (const int16_t *)layer->w + j;
        int64_t sum = 0;
        size_t i = 0;
        for (const int16_t *g = first; g != end; g++, i += row)
            sum += (int32_t)column[i] * *g;
        *below++ = narrow(held(sum), 11);
    }
}

/* w += g x */
#ifdef MLPBP_THUMB
#define add_scaled mlpbp_thumb_add_scaled
#else
static void add_scaled(int16_t *w, const int16_t *x, uint16_t count, int32_t g) {
    for (const int16_t *const end = x + count; x != end; x++, w++)
        *w = mlpbp_saturate(*w + rounded(g * *x, 16));
}
#endif

/* W += g [-1; x]' */
static void add_outer_w(const mlpbp_layer *layer, const int16_t *x) {
    const int16_t *g = layer->e;
    int16_t *w = layer->w;
    for (uint16_t i = 0; i < layer->units; i++, w += 1 + layer->inputs) {
        if (g[i] == 0) /* as for an idle ReLU */
            continue;
        w[0] = mlpbp_saturate(w[0] + rounded(g[i] * (int32_t)-MLPBP_Q16_ONE, 16));
        add_scaled(w + 1, x, layer->inputs, g[i]);
    }
}

#endif

/* FFM-k: Y(k) = phi(W(k) [-1; Y(k-1)]) */
void mlpbp_q16_ffm(const mlpbp_layer *layer, const void *x) {
    weigh(layer, x, 11);
    mlpbp_q16_activate(layer->y, layer->units, layer->activation);
}

void mlpbp_q16_logits(const mlpbp_layer *layer, const void *x) {
    weigh(layer, x, 15);
}

/* EM: E(L) = D - Y(L) */
void mlpbp_q16_em(mlpbp_net *net, const void *desired) {
    const int16_t *d = desired, *y = net->output->y;
    int16_t *e = net->output->e;
    uint32_t *squares = net->state.q16.squares;
    for (uint16_t i = 0; i < net->output->units; i++) {
        int32_t error = mlpbp_saturate((int32_t)d[i] - y[i]);
        uint32_t square = (uint32_t)(error * error);
        squares[0] += square;
        squares[1] += squares[0] < square; /* the carry */
        e[i] = narrow(error * net->state.q16.gain, 11);
    }
}

/* phi'(y) * e. The sigmoid's y (1 - y) is 1/4 - (y - 1/2)^2, and tanh has 1 - y^2. The slope at a
 * curve's middle is taken a hair low, so that tanh's fits in 16 fractional bits. */
static int32_t q16_gradient(int32_t e, int32_t y, uint8_t activation) {
    switch (activation) {
    case MLPBP_SIGMOID:
        return rounded(e * (0x3FFF - ((y - 2048) * (y - 2048) >> 8)), 16);
    case MLPBP_TANH:
        return rounded(e * (0xFFFF - (y * y >> 8)), 16);
    case MLPBP_RELU:
        return y > 0 ? e : 0;
    default:
        return e;
    }
}

/* dW += g [-1; x]' */
static void add_outer_dw(const mlpbp_layer *layer, const int16_t *x) {
    const int16_t *g = layer->e;
    uint8_t *dw = layer->dw;
    for (uint16_t i = 0; i < layer->units; i++)
        for (uint16_t j = 0; j <= layer->inputs; j++, dw += 3)
            put_dw(dw, get_dw(dw) + (g[i] * with_bias(x, j) >> 8));
}

static void update(const mlpbp_layer *layer, uint8_t momentum) {
    int16_t *w = layer->w;
    uint8_t *dw = layer->dw;
    for (uint16_t n = layer->units * (layer->inputs + 1); n > 0; n--, w++, dw += 3) {
        *w = mlpbp_saturate(*w + rounded(get_dw(dw), 8));
        put_dw(dw, get_dw(dw) * momentum >> 8);
    }
}

/* BPM-k: g(k) = phi'(Y(k)) * E(k)
 *        E(k-1) = W(k)' g(k), without the bias column
 *        dW(k) = rate/N g(k) [-1; Y(k-1)]' + momentum dW(k)
 *        W(k) = W(k) + dW(k) */
void mlpbp_q16_bpm(const mlpbp_net *net, const mlpbp_layer *layer, const void *x, void *below) {
    const int16_t *y = layer->y;
    int16_t *g = layer->e;
    for (uint16_t i = 0; i < layer->units; i++)
        g[i] = (int16_t)q16_gradient(g[i], y[i], layer->activation);
    if (below)
        pass_back(layer, below);
    if (layer->dw)
        add_outer_dw(layer, x);
    else
        add_outer_w(layer, x);
    if (layer->dw && net->left == 0)
        update(layer, net->state.q16.momentum);
}

#endif
