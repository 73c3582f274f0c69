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

static inline float scaled(float raw, const scaling *column) {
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
#if STEADY

static float held(float rate) {
    return rate > MODEL_HIGHEST_RATE ? MODEL_HIGHEST_RATE : rate;
}
#endif

mlpbp_status model_begin(void) {
#if WINDOW
    model_restart();
#endif
#if LEARNS
#if STEADY
    const mlpbp_settings online = {.rate = held(model_rate), .batch = 1, .seed = 1};
#else
    const mlpbp_settings online = {.rate = model_rate, .batch = 1, .seed = 1};
#endif
    const mlpbp_status status =
        mlpbp_init(&model_net, &mlpbp_$arithmetic, layers, DEPTH, &online, arena, sizeof arena);
    if (status == MLPBP_OK)
        memcpy_P(layers[0].w, weights, sizeof weights);
    return status;
#else
    return mlpbp_int8_init(&model_net, BLOCK_ADDRESS, BLOCK_BYTES, arena, sizeof arena);
#endif
}

#if WINDOW
input *model_window_room(void);

#endif
static input *take_in(const float *readings) {
#if WINDOW
    input *x = model_window_room();
#else
    static input x[MODEL_INPUTS];
#endif
    for (int i = 0; i < MODEL_INPUTS; i++)
#if SCALES_INPUTS
        x[i] = encode(scaled(readings[i], &input_scaling[i]));
#else
        x[i] = encode(readings[i]);
#endif
    return x;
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
#if HAS_SOFTMAX
static void softmax(float *values) {
    const float most = values[largest(values)];
    float sum = 0;
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        sum += values[i] = expf(values[i] - most);
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        values[i] /= sum;
}

#endif
#if UNBOUNDED
/* Nothing told the export how large the readings are. What overflows q16 is done in floats. */
static bool at_a_limit(const int16_t *values, uint16_t count) {
    for (; count > 0; count--, values++)
        if (*values == INT16_MAX || *values == INT16_MIN)
            return true;
    return false;
}

static bool overflowed(const input *x) {
    for (int k = 0; k < DEPTH; k++)
        if (at_a_limit(layers[k].y, layers[k].units))
            return true;
    return at_a_limit(x, MODEL_INPUTS);
}

static float phi(float z, uint8_t activation) {
    if (activation == MLPBP_SIGMOID || (activation == MLPBP_SOFTMAX && MODEL_OUTPUTS == 1))
        return 1 / (1 + expf(-z));
    if (activation == MLPBP_TANH)
        return 2 / (1 + expf(-2 * z)) - 1;
    return activation == MLPBP_RELU && z < 0 ? 0 : z;
}

static void predict_in_floats(const float *x, float *outputs) {
    float hidden[DEPTH > 2 ? 2 : 1][$widest];
    const int16_t *w = layers[0].w;
    for (int k = 0; k < DEPTH; k++) {
        float *y = k + 1 < DEPTH ? hidden[k % 2] : outputs;
        for (uint16_t j = 0; j < layers[k].units; j++) {
            float z = -(float)*w++;
            for (uint16_t i = 0; i < layers[k].inputs; i++)
                z += *w++ * x[i];
            y[j] = phi(z / 2048, layers[k].activation);
        }
        x = y;
    }
#if HAS_SOFTMAX
    if (layers[DEPTH - 1].activation == MLPBP_SOFTMAX)
        softmax(outputs);
#endif
}

#endif
void model_predict(const float *readings, float *outputs) {
    const input *x = take_in(readings);
#if LEARNS
    const output *y = mlpbp_predict(&model_net, x);
#else
    const output *y = mlpbp_int8_predict(&model_net, x);
#endif
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        outputs[i] = decode(y[i]);
#if UNBOUNDED
    if (overflowed(x))
        predict_in_floats(readings, outputs);
#endif
#if SOFTMAX
    softmax(outputs);
#endif
#if SCALES_OUTPUTS
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        outputs[i] = unscaled(outputs[i], &output_scaling[i]);
#endif
}
#if CLASSIFIES

int model_choose(const float *outputs) {
#if ONE_OUTPUT
    return outputs[0] > 0.5f;
#else
    return largest(outputs);
#endif
}

int model_classify(const float *readings) {
    float outputs[MODEL_OUTPUTS];
    model_predict(readings, outputs);
    return model_choose(outputs);
}
#endif
#if LEARNS

/* ---- Learning ---- */

/* By the exponent's bits, which no compiler's -ffast-math can reason away. */
static bool all_finite(const float *values, int count) {
    for (uint32_t bits; count > 0; count--) {
        memcpy(&bits, values++, sizeof bits);
        if ((bits & 0x7F800000) == 0x7F800000)
            return false;
    }
    return true;
}

static bool refuse(void) {
    model_net.refused++;
    return false;
}
#if CLIPS

/* So that one wild value cannot wreck the network. */
static void clip(float *values, int count) {
    for (; count > 0; count--, values++)
        *values = *values > 8 ? 8 : *values < -8 ? -8 : *values;
}
#endif

/* `d` has the right outputs, as the network should give them. */
static bool learn(const float *readings, output *d) {
    if (!all_finite(readings, MODEL_INPUTS))
        return refuse();
#if TEMPERS
    /* A step moves a neuron by the rate times the squared length of these unscaled readings. */
    float length = 0;
    for (int i = 0; i < MODEL_INPUTS; i++)
        length += readings[i] * readings[i];
    if (!all_finite(&length, 1))
        return refuse();
    model_net.settings.rate = held(model_rate) / (length > 32 ? length / 32 : 1);
    model_net.batch = 0; /* makes the library take in its settings again */
#endif
#if SOFTMAX
    /* The library knows nothing of this softmax. These targets give it the error after it. */
    float p[MODEL_OUTPUTS];
    model_predict(readings, p);
    const output *y = layers[DEPTH - 1].y;
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        d[i] = encode(decode(y[i]) + decode(d[i]) - p[i]);
#endif
    input *x = take_in(readings);
#if UNBOUNDED
    if (at_a_limit(x, MODEL_INPUTS) || at_a_limit(d, MODEL_OUTPUTS))
        return refuse();
#endif
#if CLIPS_INPUTS
    clip(x, MODEL_INPUTS);
#endif
#if CLIPS_OUTPUTS
    clip(d, MODEL_OUTPUTS);
#endif
#if LOGITS
    layers[DEPTH - 1].activation = MLPBP_SOFTMAX; /* logits learn through one */
    const bool learned = mlpbp_learn(&model_net, x, d);
    layers[DEPTH - 1].activation = MLPBP_LINEAR;
    return learned;
#else
    return mlpbp_learn(&model_net, x, d);
#endif
}

#if CLASSIFIES
bool model_learn(const float *readings, int right_class) {
#if RIVALS
    if (right_class < 0 || right_class >= MODEL_CLASSES) /* a softmax cannot say "none" */
        return refuse();
#endif
#else
bool model_learn(const float *readings, const float *right_outputs) {
    if (!all_finite(right_outputs, MODEL_OUTPUTS))
        return refuse();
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
    return learn(readings, d);
}
#endif
