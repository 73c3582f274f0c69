/* The library alone, as a user's program has it: no serial server and no stopwatch. */
#include "harness.h"
#include "mlpbp.h"

#if LEARNS
static mlpbp_layer layers[] = {MLPBP_LAYER(P, H, HIDDEN), MLPBP_LAYER(H, M, MLPBP_SIGMOID)};
static mlpbp_net net;
static uint16_t order[N];
static value arena[6000 / sizeof(value)];

static void start(void) {
    static const mlpbp_settings settings = {RATE, MOMENTUM, BATCH, SEED};
    mlpbp_init(&net, &FORMAT, layers, 2, &settings, arena, sizeof arena);
    mlpbp_randomize(&net);
}

static float epoch(void) {
    return mlpbp_epoch(&net, samples, order, N);
}
#else
static value y1[H], y2[M];
static const mlpbp_layer hidden = {P, H, HIDDEN, w1, y1, NULL, NULL};
static const mlpbp_layer output = {H, M, MLPBP_SIGMOID, w2, y2, NULL, NULL};

static void start(void) {
}

static const value *forward(const value *x) {
    FFM(&hidden, x);
    FFM(&output, y1);
    return y2;
}
#endif
