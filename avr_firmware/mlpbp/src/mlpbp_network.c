/* The network's memory, and the loop around the paper's four modules, whatever the format. */
#include <string.h>

#include "mlpbp_internal.h"

/* ---- Random numbers: multiply-with-carry, the same on every target ---- */

MLPBP_OWN_REGISTERS uint32_t mlpbp_times(uint16_t a, uint16_t b) {
    return (uint32_t)a * b;
}

/* The next state, whose low half is the random number. */
MLPBP_OWN_REGISTERS static uint32_t next_random(uint32_t state) {
    return mlpbp_times(15963, (uint16_t)state) + (state >> 16);
}

MLPBP_OWN_REGISTERS static uint32_t seeded(uint16_t seed) {
    /* Four steps spread neighbouring seeds apart. */
    return next_random(next_random(next_random(next_random(0x10000 + (uint32_t)seed))));
}

MLPBP_OWN_REGISTERS static uint32_t weights_of(const mlpbp_layer *layer) {
    return mlpbp_times(layer->units, layer->inputs) + layer->units;
}

/* Uniform in +-1, halved from 8 inputs, again from 32, from 128, and so on. */
void mlpbp_randomize(mlpbp_net *net) {
    uint32_t state = seeded(net->settings.seed);
    uint8_t *w = net->layers->w;
    const mlpbp_format *const format = net->format;
    for (const mlpbp_layer *layer = net->layers; layer <= net->output; layer++) {
        for (uint16_t n = (uint16_t)weights_of(layer); n > 0; n--) {
            state = next_random(state);
            int16_t draw = (int16_t)((uint16_t)state - 0x8000u) >> 4;
            for (uint16_t inputs = layer->inputs; inputs >= 8; inputs /= 4)
                draw >>= 1;
            format->put_weight(w, draw);
            w += format->value_bytes;
        }
    }
}

/* ---- Memory ---- */

static uint16_t upper_half(float value) {
    return (mlpbp_float){value}.half.upper;
}

static bool makes_sense(const mlpbp_format *format, const mlpbp_layer *layer, uint8_t depth,
                        const mlpbp_settings *settings) {
    if (depth == 0)
        return false;
    for (uint16_t width = layer->inputs; depth > 0; depth--, width = layer++->units)
        if (width == 0 || layer->inputs != width || layer->units == 0 ||
            layer->activation > (depth > 1 ? MLPBP_LINEAR : format->last_activation))
            return false;
    return !settings || (settings->batch > 0 && upper_half(settings->rate) > 0 &&
                         upper_half(settings->rate) < MLPBP_INFINITY &&
                         upper_half(settings->momentum) < MLPBP_FLOAT_ONE);
}

/* The arena's next `count` numbers of `size` bytes. It counts on past the arena's end, so that the
 * caller learns what would have been enough. */
MLPBP_OWN_REGISTERS static void *claim(mlpbp_net *net, uint8_t size, uint32_t count) {
    void *place = size ? (void *)(net->arena + (uintptr_t)net->bytes) : NULL;
    for (; size > 0; size--)
        if ((net->bytes += count) < count)
            net->bytes = UINT32_MAX;
    return place;
}

/* The arena holds all W, then each layer's Y and E, then all dW. The assembly counts on E
 * following Y. */
mlpbp_status mlpbp_init(mlpbp_net *net, const mlpbp_format *format, mlpbp_layer *layers,
                        uint8_t depth, const mlpbp_settings *settings, void *arena, size_t size) {
    memset(net, 0, sizeof *net);
    if (!makes_sense(format, layers, depth, settings))
        return MLPBP_INVALID;
    net->layers = layers;
    net->output = layers + depth - 1;
    net->depth = depth;
    net->format = format;
    net->arena = (uintptr_t)arena;
    if (settings)
        net->settings = *settings;
    net->random = seeded(net->settings.seed);

    const uint8_t value = format->value_bytes;
    const bool gathers = net->settings.batch > 1 || upper_half(net->settings.momentum) > 0;
    size_t weights = 0;
    for (mlpbp_layer *layer = layers; layer < layers + depth; layer++) {
        layer->w = claim(net, value, weights_of(layer));
        weights += (size_t)weights_of(layer);
    }
    for (mlpbp_layer *layer = layers; layer < layers + depth; layer++) {
        layer->y = claim(net, value, layer->units);
        layer->e = claim(net, settings ? value : 0, layer->units);
    }
    for (mlpbp_layer *layer = layers; layer < layers + depth; layer++)
        layer->dw = claim(net, gathers ? format->dw_bytes : 0, weights_of(layer));
    net->weights = (uint16_t)weights;
    if (net->bytes > size || net->weights != weights) {
        net->settings.batch = 0; /* so that mlpbp_learn does nothing */
        return MLPBP_NO_ROOM;
    }
    memset(arena, 0, (size_t)net->bytes);
    net->x_bytes = (size_t)layers->inputs * value;
    net->row_bytes = net->x_bytes + (size_t)net->output->units * value;
    return MLPBP_OK;
}

/* ---- Running and training ---- */

/* IRPM: a random order of the samples.
 * Fisher-Yates, inside out: each new index takes a random place among those so far. */
void mlpbp_irpm(mlpbp_net *net, uint16_t *order, uint16_t count) {
    MLPBP_BEGIN(MLPBP_IRPM);
    order[0] = 0;
    for (uint16_t i = 1; i < count; i++) {
        net->random = next_random(net->random);
        uint16_t j = (uint16_t)(mlpbp_times((uint16_t)net->random, i + 1) >> 16);
        order[i] = order[j];
        order[j] = i;
    }
    net->left = 0;
}

const void *mlpbp_forward(const mlpbp_net *net, const void *x) {
    uint8_t module = MLPBP_FFM_1;
    for (const mlpbp_layer *layer = net->layers;; layer++) {
        net->format->ffm(layer, x);
        x = layer->y;
        if (layer == net->output)
            return x;
        MLPBP_BEGIN(module += 2);
    }
}

const void *mlpbp_predict(mlpbp_net *net, const void *x) {
    MLPBP_BEGIN(MLPBP_FFM_1);
    return net->format->forward(net, x);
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
static void learn(mlpbp_net *net, const void *x, const void *d) {
    net->left--;
    mlpbp_predict(net, x);
    MLPBP_BEGIN(MLPBP_EM);
    net->format->em(net, d);
    uint8_t module = (uint8_t)(MLPBP_BPM_1 + 2 * net->depth);
    for (const mlpbp_layer *layer = net->output;; layer--) {
        MLPBP_BEGIN(module -= 2);
        const bool first = layer == net->layers;
        net->format->bpm(net, layer, first ? x : layer[-1].y, first ? NULL : layer[-1].e);
        if (first)
            return;
    }
}

bool mlpbp_learn(mlpbp_net *net, const void *x, const void *d) {
    if (net->settings.batch == 0) /* laid out without settings */
        return false;
    if (net->format->admit && !net->format->admit(net, x, d))
        return false;
    if (net->left == 0)
        mlpbp_start_batch(net, UINT16_MAX);
    learn(net, x, d);
    return true;
}

/* slowing = 256 epoch / epochs, by long division, since the product may not fit. */
void mlpbp_anneal(mlpbp_net *net, uint32_t epoch, uint32_t epochs) {
    uint8_t slowing = 0;
    for (uint8_t bit = 128; bit > 0 && epochs > 0; bit >>= 1) {
        if (epoch >= epochs) { /* past the end, the last and least rate holds */
            slowing |= bit;
        } else if (epoch >= epochs - epoch) {
            slowing |= bit;
            epoch -= epochs - epoch;
        } else {
            epoch *= 2;
        }
    }
    net->slowing = slowing;
    if (net->batch > 0)
        net->format->tune(net);
}

void mlpbp_learn_row(mlpbp_net *net, const void *samples, uint16_t row) {
    const uint8_t *x = (const uint8_t *)samples + row * net->row_bytes;
    learn(net, x, x + net->x_bytes);
}

float mlpbp_mse(mlpbp_net *net, uint32_t samples) {
    MLPBP_BEGIN(MLPBP_EM);
    return net->format->take_mse(net, samples ? samples : 1);
}

float mlpbp_epoch(mlpbp_net *net, const void *samples, uint16_t *order, uint16_t count) {
    if (count == 0 || net->settings.batch == 0)
        return 0;
    mlpbp_irpm(net, order, count);
    if (net->format->sift)
        count = net->format->sift(net, samples, order, count);
    if (count == 0) /* all were refused */
        return 0;
    for (uint16_t i = 0; i < count; i++) {
        if (net->left == 0)
            mlpbp_start_batch(net, count - i);
        mlpbp_learn_row(net, samples, order[i]);
    }
    MLPBP_BEGIN(MLPBP_EM);
    return net->format->take_mse(net, count);
}
