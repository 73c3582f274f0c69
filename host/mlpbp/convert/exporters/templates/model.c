/* From raw readings to the network's inputs, and from its outputs to answers. */
#include "model.h"

#include <math.h>
#include <string.h>

#ifdef __AVR__
#include <avr/pgmspace.h>
#define IN_FLASH PROGMEM
#if RAMEND + 1 - RAMSTART < $sram
#error "This network needs about $sram bytes of SRAM, more than this chip has. $remedy"
#endif
#else
#define IN_FLASH
#define pgm_read_float(address) (*(address))
#define memcpy_P memcpy
#endif

#if SCALES
/* The network sees (raw - offset) * scale. */
typedef struct {
    float offset, scale;
} scaling;

#endif
#include "model_data.h"

/* ---- The number format ---- */

#if F32
typedef float input, output;

static input encode(float real) {
    return real;
}

static float decode(output y) {
    return y;
}
#elif Q16
typedef int16_t input, output;

/* To the nearest 4096th, within +-8. */
static input encode(float real) {
    float halves = floorf(real * (2.0f * MLPBP_Q16_ONE));
    if (!(halves > 2.0f * INT16_MIN))
        return INT16_MIN;
    return halves < 2.0f * INT16_MAX ? (input)(((int32_t)halves + 1) >> 1) : INT16_MAX;
}

static float decode(output y) {
    return y * (1.0f / MLPBP_Q16_ONE);
}
#else
typedef uint8_t input;
typedef int16_t output;

/* To the nearest step, within the range that the model was calibrated on. */
static input encode(float real) {
    float byte = floorf(real / INPUT_STEP + 0.5f) + INPUT_ZERO;
    return byte > 255 ? 255 : byte > 0 ? (input)byte : 0;
}

static float decode(output y) {
    return y * OUTPUT_UNIT;
}
#endif
#if SCALES

/* ---- Scaling ---- */

static float scaled(float raw, const scaling *column) {
    return (raw - pgm_read_float(&column->offset)) * pgm_read_float(&column->scale);
}
#endif
#if SCALES_OUTPUTS

static float unscaled(float real, const scaling *column) {
    return real / pgm_read_float(&column->scale) + pgm_read_float(&column->offset);
}
#endif

/* ---- The network ---- */

#if LEARNS
mlpbp_net model_net;
float model_rate = $rate;
static output arena[$arena_values];
#else
static mlpbp_int8_net model_net;
static int16_t arena[$arena_values];
#endif
static input x[MODEL_INPUTS];

mlpbp_status model_begin(void) {
#if LEARNS
    const mlpbp_settings online = {.rate = model_rate, .momentum = 0, .batch = 1, .seed = 1};
    const mlpbp_status status =
        mlpbp_init(&model_net, &mlpbp_$format, layers, DEPTH, &online, arena, sizeof arena);
    if (status == MLPBP_OK)
        memcpy_P(layers[0].w, weights, sizeof weights);
    return status;
#else
    return mlpbp_int8_init(&model_net, BLOCK_ADDRESS, BLOCK_BYTES, arena, sizeof arena);
#endif
}

static void take_in(const float *readings) {
    for (int i = 0; i < MODEL_INPUTS; i++)
#if SCALES_INPUTS
        x[i] = encode(scaled(readings[i], &input_scaling[i]));
#else
        x[i] = encode(readings[i]);
#endif
}

#if CHOOSES
static int largest(const float *values) {
    int best = 0;
    for (int i = 1; i < MODEL_OUTPUTS; i++)
        if (values[i] > values[best])
            best = i;
    return best;
}

#endif
#if SOFTMAX
static void softmax(float *values) {
    const float most = values[largest(values)];
    float sum = 0;
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        sum += values[i] = expf(values[i] - most);
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        values[i] /= sum;
}

#endif
void model_predict(const float *readings, float *outputs) {
    take_in(readings);
#if LEARNS
    const output *y = mlpbp_predict(&model_net, x);
#else
    const output *y = mlpbp_int8_predict(&model_net, x);
#endif
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        outputs[i] = decode(y[i]);
#if SOFTMAX
    softmax(outputs);
#endif
#if SCALES_OUTPUTS
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        outputs[i] = unscaled(outputs[i], &output_scaling[i]);
#endif
}
#if CLASSIFIES

int model_classify(const float *readings) {
    float outputs[MODEL_OUTPUTS];
    model_predict(readings, outputs);
#if ONE_OUTPUT
    return outputs[0] > 0.5f;
#else
    return largest(outputs);
#endif
}
#endif
#if LEARNS

#if CLASSIFIES
void model_learn(const float *readings, int right_class) {
#else
void model_learn(const float *readings, const float *right_outputs) {
#endif
    output d[MODEL_OUTPUTS];
    for (int i = 0; i < MODEL_OUTPUTS; i++)
#if CLASSIFIES
#if ONE_OUTPUT
        d[i] = encode(right_class == 1);
#else
        d[i] = encode(right_class == i);
#endif
#elif SCALES_OUTPUTS
        d[i] = encode(scaled(right_outputs[i], &output_scaling[i]));
#else
        d[i] = encode(right_outputs[i]);
#endif
    take_in(readings);
#if SOFTMAX
    /* As on every target, sigmoid outputs learn in the softmax's place. */
    const uint8_t activation = layers[DEPTH - 1].activation;
    layers[DEPTH - 1].activation = MLPBP_SIGMOID;
    mlpbp_learn(&model_net, x, d);
    layers[DEPTH - 1].activation = activation;
#else
    mlpbp_learn(&model_net, x, d);
#endif
}
#endif
