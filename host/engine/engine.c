/* The C library as a WebAssembly module, for mlpbp/targets/engine.py to drive.
 *
 * An instance holds one network. Python reads and writes its memory directly. What is here is what
 * a chip has no need of: more than 65,535 samples, and a clock that is slower to read than a module
 * is to run.
 */
#include "mlpbp_internal.h"

#define EXPORT(name) __attribute__((export_name(#name))) name

enum { MOST_LAYERS = 120, BUSY = 254, IDLE = 255 }; /* a byte numbers the modules */

static mlpbp_layer layers[MOST_LAYERS];
static uint8_t depth;
static mlpbp_net net;
static float decay;

/* ---- The stopwatch. It times one sample in EVERY, which gives each module's share. ---- */

enum { EVERY = 127, MONOTONIC = 1 };

__attribute__((import_module("wasi_snapshot_preview1"), import_name("clock_time_get"))) int
clock_time_get(int clock, uint64_t precision, uint64_t *nanoseconds);

bool stopwatch_running;
static uint8_t module_now = IDLE;
static uint64_t began;
static double totals[IDLE + 1]; /* nanoseconds, by module; BUSY has all of FFM, EM and BPM */
static uint32_t samples_seen;

static uint64_t now(void) {
    uint64_t nanoseconds;
    clock_time_get(MONOTONIC, 1, &nanoseconds);
    return nanoseconds;
}

/* The time between two readings of the clock is what a reading adds to a module's. */
void stopwatch_switch(uint8_t module) {
    const uint64_t ended = now(), again = now();
    const int64_t own = (int64_t)(ended - began) - (int64_t)(again - ended);
    totals[module_now] += own > 1 ? (double)own : 1;
    module_now = module;
    began = now();
}

static void next_sample(void) {
    STOPWATCH_SWITCH(IDLE);
    stopwatch_running = samples_seen++ % EVERY == 0;
}

static void last_sample(uint64_t first_began) {
    STOPWATCH_SWITCH(IDLE);
    stopwatch_running = false;
    totals[BUSY] += (double)(now() - first_began);
}

const double *EXPORT(shares)(void) {
    return totals;
}

/* ---- The network ---- */

void EXPORT(add_layer)(uint16_t inputs, uint16_t units, uint8_t activation) {
    layers[depth++] = (mlpbp_layer)MLPBP_LAYER(inputs, units, activation);
}

/* Returns the bytes of arena that it needs. The weights come first in it. */
uint32_t EXPORT(init)(bool q16, float rate, float momentum, uint16_t batch, uint16_t seed,
                      float its_decay, void *arena, size_t size) {
    decay = its_decay;
    const mlpbp_settings settings = {rate, momentum, batch, seed};
    mlpbp_init(&net, q16 ? &mlpbp_q16_softmax : &mlpbp_f32_softmax, layers, depth, &settings, arena,
               size);
    return net.bytes;
}

/* IRPM, as mlpbp_irpm has it but with wider indices, and the rate for this epoch. */
static void start_epoch(uint32_t *order, uint32_t count, uint8_t slowing) {
    const uint64_t start = now();
    if (net.settings.batch > count)
        net.settings.batch = (uint16_t)count;
    order[0] = 0;
    for (uint32_t i = 1; i < count; i++) {
        net.random = 15963 * (net.random & 0xFFFF) + (net.random >> 16);
        const uint32_t j = (uint32_t)((uint64_t)(net.random & 0xFFFF) * (i + 1) >> 16);
        order[i] = order[j];
        order[j] = i;
    }
    mlpbp_anneal(&net, slowing, 256);
    totals[MLPBP_IRPM] += (double)(now() - start);
}

/* Learn from the rows order[from] to order[to - 1], of `count`. Returns the MSE so far. */
double EXPORT(learn)(const uint8_t *samples, uint32_t *order, uint32_t from, uint32_t to,
                     uint32_t count, uint8_t slowing) {
    if (from == 0)
        start_epoch(order, count, slowing);
    const uint64_t start = now();
    if (from == 0 && decay > 0)
        mlpbp_decay(&net, decay);
    double mse = 0;
    for (uint32_t i = from; i < to; i++) {
        next_sample();
        if (net.left == 0)
            mlpbp_start_batch(&net, count - i < UINT16_MAX ? (uint16_t)(count - i) : UINT16_MAX);
        mlpbp_learn_row(&net, samples + order[i] * net.row_bytes, 0);
        /* A float cannot hold the sum of a long epoch's squares. q16's sum is exact. */
        if (i + 1 == count || (net.format == &mlpbp_f32_softmax && i % 1024 == 1023))
            mse += mlpbp_mse(&net, count);
    }
    last_sample(start);
    return mse;
}

/* Several whole epochs in one call, which for a small table costs more than an epoch does.
 * Each has its entry in `slowings` and in `mses`. */
void EXPORT(epochs)(const uint8_t *samples, uint32_t *order, uint32_t count, uint32_t epochs,
                    const uint8_t *slowings, double *mses) {
    for (uint32_t i = 0; i < epochs; i++)
        mses[i] = learn(samples, order, 0, count, count, slowings[i]);
}

void EXPORT(predict)(const uint8_t *x, uint8_t *y, uint32_t count) {
    const size_t y_bytes = net.row_bytes - net.x_bytes;
    const uint64_t start = now();
    for (; count > 0; count--, x += net.x_bytes, y += y_bytes) {
        next_sample();
        __builtin_memcpy(y, mlpbp_predict(&net, x), y_bytes);
    }
    last_sample(start);
}
