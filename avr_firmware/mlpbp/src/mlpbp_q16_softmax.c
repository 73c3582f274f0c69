/* A softmax in q16: Y = exp(z) / sum(exp(z)).
 *
 * Its logits z are Q7.8. Clipped at +-8, as other sums are, a winner and its rival would never
 * part.
 */
#include "mlpbp_q16_kernels.h"

/* a b >> 16 */
MLPBP_OWN_REGISTERS static uint16_t times(uint16_t a, uint16_t b) {
    return (uint16_t)((uint32_t)a * b >> 16);
}

/* exp(z - top) in Q1.14: a power of two, with a cubic for its fraction. */
static uint16_t power(int16_t z, int16_t top) {
    const uint16_t d = (uint16_t)((uint16_t)top - (uint16_t)z);
    if (d >= 11 * 256) /* less than the last place */
        return 0;
    const uint16_t t = (uint16_t)((uint32_t)(16 * d) * (2 * 23637u) << 1 >> 16); /* d log2(e) */
    const uint16_t f = (uint16_t)(t << 4);
    return (uint16_t)(16384 - times(f, 11328 - times(f, 3783 - times(f, 647)))) >> (t >> 12);
}

void mlpbp_q16_softmax_of(const mlpbp_layer *layer) {
    int16_t *const first = layer->y, *const end = first + layer->units;
    const bool lone = layer->units == 1; /* its rival is a logit of 0 */
    int16_t top = lone ? 0 : INT16_MIN;
    for (const int16_t *y = first; y != end; y++)
        top = *y > top ? *y : top;
    if (layer->e)
        *(int16_t *)layer->e = top; /* for EM */
    uint32_t sum = lone ? power(0, top) : 0;
    for (int16_t *y = first; y != end; y++)
        sum += (uint16_t)(*y = (int16_t)power(*y, top));
    const uint16_t scale = (uint16_t)(((uint32_t)1 << 29) / sum);
    for (int16_t *y = first; y != end; y++)
        *y = (int16_t)((times((uint16_t)*y, scale) + 1) >> 1);
}

void mlpbp_q16_softmax_ffm(const mlpbp_layer *layer, const void *x) {
    if (layer->activation != MLPBP_SOFTMAX) {
        mlpbp_q16_ffm(layer, x);
        return;
    }
    mlpbp_q16_logits(layer, x);
    mlpbp_q16_softmax_of(layer);
}

/* Take from each column of W its mean. All the logits move alike, which a softmax does not see. */
static void centre(const mlpbp_layer *layer) {
    const size_t row = (size_t)layer->inputs + 1, count = row * layer->units;
    for (int16_t *w = layer->w, *const end = w + row; w != end; w++) {
        uint32_t sum = 0;
        for (size_t i = 0; i < count; i += row)
            sum += (uint16_t)(w[i] + 0x8000u);
        const int32_t mean = (int32_t)(sum / layer->units) - 0x8000;
        for (size_t i = 0; i < count; i += row)
            w[i] = mlpbp_saturate(w[i] - mean);
    }
}

/* The losers' small errors are rounded away, so in long learning all the logits creep upwards. At
 * their limit they would tie, and false errors would wreck the network. So a sample that reaches
 * it only lowers them all, and in online learning the creep is undone. */
void mlpbp_q16_softmax_em(mlpbp_net *net, const void *d) {
    const mlpbp_layer *const layer = net->output;
    int16_t *const e = layer->e;
    const bool clipped = *e == INT16_MAX && layer->activation == MLPBP_SOFTMAX && layer->units > 1;
    mlpbp_q16_em(net, d);
    if (!clipped)
        return;
    for (uint16_t i = 0; i < layer->units; i++)
        e[i] = -32;
    if (net->settings.batch == 1)
        centre(layer);
}
