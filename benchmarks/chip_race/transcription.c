/* The paper's pseudocode in plain float C: its five algorithms, on matrices with a column for each
 * sample of the batch. All sizes are constants, so the compiler may specialise as it likes. */
#include <math.h>

#include "harness.h"

#if !LEARNS
#define BATCH 1
#endif

/* Row 0 of the inputs and of the hidden layer is the -1 that the bias multiplies. */
static float y0[1 + P][BATCH], y1[1 + H][BATCH], y2[M][BATCH];

static void prod_mat(const float *w, const float *x, float *y, int inputs, int units) {
    for (int i = 0; i < units; i++)
        for (int j = 0; j < BATCH; j++) {
            float sum = 0;
            for (int s = 0; s < inputs; s++)
                sum += w[i * inputs + s] * x[s * BATCH + j];
            y[i * BATCH + j] = sum;
        }
}

static void activ_fun(float *y, int units, int activation) {
    for (int i = 0; i < units * BATCH; i++)
        y[i] = activation == 0   ? 1 / (1 + exp(-y[i]))
               : activation == 1 ? tanh(y[i])
                                 : fmax(y[i], 0);
}

static void ffm(void) {
    prod_mat(*w1, *y0, y1[1], 1 + P, H);
    activ_fun(y1[1], H, HIDDEN);
    prod_mat(*w2, *y1, *y2, 1 + H, M);
    activ_fun(*y2, M, 0);
}

static void set_bias_rows(void) {
    for (int j = 0; j < BATCH; j++)
        y0[0][j] = y1[0][j] = -1;
}

#if LEARNS
static float g1[H][BATCH], g2[M][BATCH];
static float dw1[MOMENTUM_USED * H * (1 + P) + 1], dw2[MOMENTUM_USED * M * (1 + H) + 1];
static uint32_t state;

static uint16_t next_random(void) {
    state = 15963 * (state & 0xFFFF) + (state >> 16);
    return (uint16_t)state;
}

static void seed(void) {
    state = 0x10000 + SEED;
    for (int i = 0; i < 4; i++)
        next_random();
}

static void randomize(float *w, int inputs, int units) {
    const int halvings = (inputs >= 8) + (inputs >= 32) + (inputs >= 128);
    for (int i = 0; i < units * (1 + inputs); i++)
        w[i] = ((int)(next_random() >> (4 + halvings)) - (2048 >> halvings)) / 2048.0f;
}

static void start(void) {
    set_bias_rows();
    seed();
    randomize(*w1, P, H);
    randomize(*w2, H, M);
    seed();
}

static void times_slope(float *g, const float *y, int units, int activation) {
    for (int i = 0; i < units * BATCH; i++)
        g[i] *= activation == 0 ? y[i] * (1 - y[i]) : activation == 1 ? 1 - y[i] * y[i] : y[i] > 0;
}

static void update(float *w, float *dw, const float *g, const float *x, int inputs, int units) {
    for (int i = 0; i < units; i++)
        for (int s = 0; s < inputs; s++) {
            float step = 0;
            for (int j = 0; j < BATCH; j++)
                step += g[i * BATCH + j] * x[s * BATCH + j];
            step *= RATE / BATCH;
            if (MOMENTUM_USED)
                step = dw[i * inputs + s] = step + MOMENTUM * dw[i * inputs + s];
            w[i * inputs + s] += step;
        }
}

static void bpm(void) {
    times_slope(*g2, *y2, M, 0);
    for (int s = 0; s < H; s++)
        for (int j = 0; j < BATCH; j++) {
            g1[s][j] = 0;
            for (int i = 0; i < M; i++)
                g1[s][j] += w2[i][1 + s] * g2[i][j];
        }
    times_slope(*g1, y1[1], H, HIDDEN);
    update(*w2, dw2, *g2, *y1, 1 + H, M);
    update(*w1, dw1, *g1, *y0, 1 + P, H);
}

static float epoch(void) {
    uint8_t order[N] = {0};
    for (int i = 1; i < N; i++) {
        const int j = (int)((uint32_t)next_random() * (i + 1) >> 16);
        order[i] = order[j];
        order[j] = (uint8_t)i;
    }
    float trace = 0;
    for (int first = 0; first < N; first += BATCH) {
        for (int j = 0; j < BATCH; j++)
            for (int s = 0; s < P; s++)
                y0[1 + s][j] = samples[order[first + j]][s];
        ffm();
        for (int j = 0; j < BATCH; j++)
            for (int i = 0; i < M; i++) {
                g2[i][j] = samples[order[first + j]][P + i] - y2[i][j];
                trace += g2[i][j] * g2[i][j];
            }
        bpm();
    }
    return trace / (2 * N);
}
#else
static void start(void) {
    set_bias_rows();
}

static const value *forward(const value *x) {
    for (int s = 0; s < P; s++)
        y0[1 + s][0] = x[s];
    ffm();
    return *y2;
}
#endif
