/* The network's memory, and the loop around the paper's four modules, whatever the format. */
#include <string.h>

#include "mlpbp_internal.h"

/* ---- Random numbers: multiply-with-carry, the same on every target ---- */

static uint16_t next_random(uint32_t *state) {
    *state = (uint32_t)15963 * (uint16_t)*state + (*state >> 16);
    return (uint16_t)*state;
}

static uint32_t seeded(uint16_t seed) {
    uint32_t state = 0x10000 + (uint32_t)seed;
    for (uint8_t i = 0; i < 4; i++) /* spread neighbouring seeds apart */
        next_random(&state);
    return state;
}

/* Uniform in +-1, halved from 8 inputs, again from 32, from 128, and so on. */
void mlpbp_randomize(mlpbp_net *net) {
    uint32_t state = seeded(net->settings.seed);
    uint8_t *w = net->layers->w;
    for (const mlpbp_layer *layer = net->layers; layer <= net->output; layer++) {
        uint8_t halvings = 0;
        for (uint16_t n = layer->inputs; n >= 8; n /= 4)
            halvings++;
        for (uint16_t n = layer->units * (layer->inputs + 1); n > 0; n--) {
            int16_t draw = (int16_t)(next_random(&state) >> (4 + halvings));
            net->format->put_weight(w, (int16_t)(draw - (2048 >> halvings)));
            w += net->format->value_bytes;
        }
    }
}

/* ---- Memory ---- */

static bool makes_sense(const mlpbp_layer *layers, uint8_t depth, const mlpbp_settings *settings) {
    for (uint8_t k = 0; k < depth; k++)
        if (layers[k].inputs == 0 || layers[k].units == 0 || layers[k].activation > MLPBP_LINEAR ||
            (k > 0 && layers[k].inputs != layers[k - 1].units))
            return false;
    return depth > 0 && (!settings || (settings->batch > 0 && settings->rate > 0 &&
                                       settings->momentum >= 0 && settings->momentum < 1));
}

/* The arena holds all W, then each layer's Y and E, then all dW. */
mlpbp_status mlpbp_init(mlpbp_net *net, const mlpbp_format *format, mlpbp_layer *layers,
                        uint8_t depth, const mlpbp_settings *settings, void *arena, size_t size) {
    memset(net, 0, sizeof *net);
    if (!makes_sense(layers, depth, settings))
        return MLPBP_INVALID;
    const uint8_t value = format->value_bytes;
    const uint8_t e_bytes = settings ? value : 0;
    const uint8_t dw_bytes =
        settings && (settings->batch > 1 || settings->momentum > 0) ? format->dw_bytes : 0;

    uint32_t weights = 0, units = 0;
    for (const mlpbp_layer *layer = layers; layer < layers + depth; layer++) {
        uint32_t more = (uint32_t)layer->units * layer->inputs + layer->units;
        if ((weights | more) >> 24) { /* far beyond any arena: stop before a sum overflows */
            net->bytes = UINT32_MAX;
            return MLPBP_NO_ROOM;
        }
        weights += more;
        units += layer->units;
    }
    net->bytes = weights * (uint8_t)(value + dw_bytes) + units * (uint8_t)(value + e_bytes);
    if (net->bytes > size || weights > UINT16_MAX)
        return MLPBP_NO_ROOM;

    net->weights = (uint16_t)weights;
    uint8_t *w = memset(arena, 0, (size_t)net->bytes);
    uint8_t *y = w + (size_t)net->weights * value;
    uint8_t *dw = y + (size_t)units * (uint8_t)(value + e_bytes);
    for (mlpbp_layer *layer = layers; layer < layers + depth; layer++) {
        size_t count = (size_t)layer->units * (layer->inputs + 1u);
        layer->w = w;
        layer->y = y;
        layer->e = y += (size_t)layer->units * value;
        layer->dw = dw_bytes ? dw : NULL;
        w += count * value;
        y += (size_t)layer->units * e_bytes;
        dw += count * dw_bytes;
    }
    net->format = format;
    net->layers = layers;
    net->output = layers + depth - 1;
    net->depth = depth;
    if (settings) {
        net->settings = *settings;
        net->random = seeded(settings->seed);
    }
    return MLPBP_OK;
}

/* ---- Running and training ---- */

/* IRPM: a random order of the samples.
 * Fisher-Yates, inside out: each new index takes a random place among those so far. */
void mlpbp_irpm(mlpbp_net *net, uint16_t *order, uint16_t count) {
    MLPBP_BEGIN(MLPBP_IRPM);
    order[0] = 0;
    for (uint16_t i = 1; i < count; i++) {
        uint16_t j = (uint16_t)((uint32_t)next_random(&net->random) * (uint16_t)(i + 1) >> 16);
        order[i] = order[j];
        order[j] = i;
    }
    net->left = 0;
}

const void *mlpbp_predict(mlpbp_net *net, const void *x) {
    uint8_t module = MLPBP_FFM_1;
    for (const mlpbp_layer *layer = net->layers; layer <= net->output; layer++, module += 2) {
        MLPBP_BEGIN(module);
        net->format->ffm(layer, x);
        x = layer->y;
    }
    return x;
}

/* The last batch of an epoch may be short, and then N in rate/N is its own size. */
void mlpbp_start_batch(mlpbp_net *net, uint16_t remaining) {
    net->left = remaining < net->settings.batch ? remaining : net->settings.batch;
    if (net->batch != net->left) {
        net->batch = net->left;
        net->format->tune(net);
    }
}

/* The paper's matrices have a column for each sample of a batch. We take one column at a time and
 * gather the steps in dW, so that a batch of any size needs the memory of one sample. */
void mlpbp_learn(mlpbp_net *net, const void *x, const void *d) {
    if (net->settings.batch == 0) /* laid out without settings */
        return;
    if (net->left == 0)
        mlpbp_start_batch(net, UINT16_MAX);
    net->left--;
    mlpbp_predict(net, x);
    MLPBP_BEGIN(MLPBP_EM);
    net->format->em(net, d);
    uint8_t module = (uint8_t)(MLPBP_BPM_1 + 2 * (net->depth - 1));
    for (const mlpbp_layer *layer = net->output; layer > net->layers; layer--, module -= 2) {
        MLPBP_BEGIN(module);
        net->format->bpm(net, layer, layer[-1].y, layer[-1].e);
    }
    MLPBP_BEGIN(MLPBP_BPM_1);
    net->format->bpm(net, net->layers, x, NULL);
}

void mlpbp_learn_row(mlpbp_net *net, const void *samples, uint16_t row) {
    size_t x_bytes = (size_t)net->layers->inputs * net->format->value_bytes;
    size_t d_bytes = (size_t)net->output->units * net->format->value_bytes;
    const uint8_t *x = (const uint8_t *)samples + row * (x_bytes + d_bytes);
    mlpbp_learn(net, x, x + x_bytes);
}

float mlpbp_mse(mlpbp_net *net, uint32_t samples) {
    MLPBP_BEGIN(MLPBP_EM);
    return net->format->take_squares(net) / (float)(2 * samples);
}

float mlpbp_epoch(mlpbp_net *net, const void *samples, uint16_t *order, uint16_t count) {
    if (count == 0)
        return 0;
    mlpbp_irpm(net, order, count);
    for (uint16_t i = 0; i < count; i++) {
        if (net->left == 0)
            mlpbp_start_batch(net, count - i);
        mlpbp_learn_row(net, samples, order[i]);
    }
    return mlpbp_mse(net, count);
}
