/* A program written against the C library of release 0.1.0. Never edit it. */
#include <assert.h>
#include <math.h>
#include <stdio.h>

#include "mlpbp.h"

#define ONE MLPBP_Q16_ONE

static void learn_xor_in_q16(void) {
    static const int16_t samples[4][3] = {{0, 0, 0}, {0, ONE, ONE}, {ONE, 0, ONE}, {ONE, ONE, 0}};
    static int16_t arena[110]; /* the size that the release's manual gives */
    mlpbp_layer layers[] = {MLPBP_LAYER(2, 8, MLPBP_SIGMOID), MLPBP_LAYER(8, 1, MLPBP_SIGMOID)};
    mlpbp_settings settings = {2, 0.9f, 4, 1};
    mlpbp_net net;
    uint16_t order[4];

    mlpbp_status status = mlpbp_init(&net, &mlpbp_q16, layers, 2, &settings, arena, 8);
    assert(status == MLPBP_NO_ROOM && net.bytes <= sizeof arena);
    status = mlpbp_init(&net, &mlpbp_q16, layers, 2, &settings, arena, sizeof arena);
    assert(status == MLPBP_OK && net.layers == layers && net.depth == 2 && net.weights == 33);
    mlpbp_randomize(&net);
    for (int epoch = 0; epoch < 500; epoch++)
        mlpbp_epoch(&net, samples, order, 4);
    for (int i = 0; i < 4; i++) {
        const int16_t *y = mlpbp_predict(&net, samples[i]);
        assert((y[0] > MLPBP_Q16(0.5f)) == (samples[i][2] == ONE));
    }
}

static void learn_a_value_in_f32(void) {
    static float arena[13 + 2 * 5];
    mlpbp_layer layers[] = {MLPBP_LAYER(1, 2, MLPBP_TANH), MLPBP_LAYER(2, 2, MLPBP_RELU),
                            MLPBP_LAYER(2, 1, MLPBP_LINEAR)};
    mlpbp_settings settings = {.rate = 0.1f, .momentum = 0, .batch = 1, .seed = 1};
    mlpbp_net net;
    const float x = 0.5f, d = 0.25f;

    mlpbp_status status = mlpbp_init(&net, &mlpbp_f32, layers, 0, NULL, arena, sizeof arena);
    assert(status == MLPBP_INVALID);
    status = mlpbp_init(&net, &mlpbp_f32, layers, 3, &settings, arena, sizeof arena);
    assert(status == MLPBP_OK);
    mlpbp_randomize(&net);
    for (int step = 0; step < 200; step++)
        mlpbp_learn(&net, &x, &d);
    float mse = mlpbp_mse(&net, 200);
    const float *y = mlpbp_predict(&net, &x);
    assert(mse > 0 && mse < 0.1f && fabsf(*y - d) < 0.01f);
}

static void run_one_layer(void) {
    float w[] = {1, 2}, x = 3, y = 0;
    mlpbp_layer layer = {1, 1, MLPBP_LINEAR, w, &y, NULL, NULL};
    mlpbp_f32_ffm(&layer, &x);
    assert(y == 5);

    int16_t fixed_w[] = {2048, 4096}, fixed_x = MLPBP_Q16(3), fixed_y = 0;
    layer.w = fixed_w;
    layer.y = &fixed_y;
    mlpbp_q16_ffm(&layer, &fixed_x);
    assert(fixed_y == 5 * ONE);
}

static void refuse_a_blank_int8_block(void) {
    static const uint8_t block[64] = {0};
    static int16_t arena[8];
    mlpbp_int8_net net = {.inputs = 0, .outputs = 0, .depth = 0, .bytes = 0, .checksum = 0};
    const int16_t *(*predict)(const mlpbp_int8_net *, const uint8_t *) = mlpbp_int8_predict;
    mlpbp_status status = mlpbp_int8_init(&net, (mlpbp_far)block, 64, arena, sizeof arena);
    assert(status == MLPBP_NOT_FOUND);
    (void)predict;
}

/* These two link only on an AVR. */
mlpbp_status mlpbp_save(const mlpbp_net *net, const void *note, uint16_t note_bytes);
mlpbp_status mlpbp_restore(mlpbp_net *net);

int main(void) {
    learn_xor_in_q16();
    learn_a_value_in_f32();
    run_one_layer();
    refuse_a_blank_int8_block();
    puts("ok");
    return 0;
}
