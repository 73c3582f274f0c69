/* The small steps around an exported network. Not public.
 *
 * They are in line, so that an export's sizes reach them as constants, and so that only an export
 * needs -lm. Tables that are said to be in flash are MLPBP_IN_FLASH.
 */
#ifndef MLPBP_EXPORT_H
#define MLPBP_EXPORT_H

#include <math.h>
#include <string.h>

#include "mlpbp_flash.h"
#include "mlpbp_q16_kernels.h"
#include "mlpbp_scale.h"
#include "mlpbp_signal.h"

/* ---- The block of an int8 model ---- */

/* An AVR's arrays end at 32,767 bytes, and its first 64 KB of flash must stay free for tables. So
 * there the assembler lays the block down, among the code. */
#ifdef __AVR__
#define MLPBP_BYTES(...) ".byte " #__VA_ARGS__ "\n"
#define MLPBP_BLOCK(name, rows)                                                                    \
    extern const uint8_t name[];                                                                   \
    __asm__(".pushsection .text." #name ", \"ax\", @progbits\n"                                    \
            ".global " #name "\n" #name ":\n" rows ".balign 2\n.popsection")
#define MLPBP_BLOCK_ADDRESS(name) pgm_get_far_address(name)
#else
#define MLPBP_BYTES(...) __VA_ARGS__,
#define MLPBP_BLOCK(name, ...) static const uint8_t name[] MLPBP_BLOCK_PLACE = {0, __VA_ARGS__}
#define MLPBP_BLOCK_ADDRESS(name) ((mlpbp_far)name + 1) /* mlpbp_chip.h says why */
#endif

/* ---- Inputs ---- */

/* A column of words is one reading, but has an input for each word. `word_counts`, in flash, has 0
 * for a column of numbers. `inputs` comes as zeros, and is returned. */
static inline const float *mlpbp_spread_words(const float *readings, const uint16_t *word_counts,
                                              uint16_t count, float *inputs) {
    float *next = inputs;
    for (uint16_t i = 0; i < count; i++) {
        const int words = MLPBP_FROM_FLASH(word, &word_counts[i]);
        const float reading = readings[i];
        if (words == 0)
            *next++ = reading;
        else if (reading >= 0 && reading < words && reading == (int)reading)
            next[(int)reading] = 1;
        next += words;
    }
    return inputs;
}

static inline const int16_t *mlpbp_spread_words_whole(const int16_t *readings,
                                                      const uint16_t *word_counts, uint16_t count,
                                                      int16_t *inputs) {
    int16_t *next = inputs;
    for (uint16_t i = 0; i < count; i++) {
        const int words = MLPBP_FROM_FLASH(word, &word_counts[i]);
        const int16_t reading = readings[i];
        if (words == 0)
            *next++ = reading;
        else if (reading >= 0 && reading < words)
            next[reading] = 1;
        next += words;
    }
    return inputs;
}

static inline void mlpbp_whole_to_floats(const int16_t *whole, float *floats, uint16_t count) {
    for (uint16_t i = 0; i < count; i++)
        floats[i] = whole[i];
}

/* A line of mlpbp_scale.h can only rise. So values that fall as their readings rise are mirrored.
 */
#define MLPBP_MIRROR(values, falling)                                                              \
    for (size_t i = 0; i < sizeof(falling) / sizeof(*(falling)); i++)                              \
    (values)[(falling)[i]] = ~(values)[(falling)[i]]

/* ---- Outputs ---- */

static inline void mlpbp_to_floats(const int16_t *y, float unit, float *outputs, uint16_t count) {
    for (uint16_t i = 0; i < count; i++)
        outputs[i] = y[i] * unit;
}

static inline void mlpbp_unscale(float *outputs, const mlpbp_scaling *in_flash, uint16_t count) {
    for (uint16_t i = 0; i < count; i++)
        outputs[i] = outputs[i] / MLPBP_FROM_FLASH(float, &in_flash[i].scale) +
                     MLPBP_FROM_FLASH(float, &in_flash[i].offset);
}

static inline void mlpbp_softmax_floats(float *values, uint16_t count) {
    float most = values[0], sum = 0;
    for (uint16_t i = 1; i < count; i++)
        most = values[i] > most ? values[i] : most;
    for (uint16_t i = 0; i < count; i++) {
        values[i] = expf(values[i] - most);
        sum += values[i];
    }
    for (uint16_t i = 0; i < count; i++)
        values[i] /= sum;
}

/* The class that the outputs choose. Two classes may share one output, which is then held against
 * `half`. */
static inline int mlpbp_choose_floats(const float *outputs, uint16_t count) {
    if (count == 1)
        return outputs[0] > 0.5f;
    uint16_t best = 0;
    for (uint16_t i = 1; i < count; i++)
        if (outputs[i] > outputs[best])
            best = i;
    return best;
}

static MLPBP_IN_LINE int mlpbp_choose(const int16_t *y, uint16_t count, int16_t half) {
    if (count == 1)
        return y[0] > half;
    const int16_t *best = y, *rival = y + 1;
    int most = *y;
    do {
        if (*rival > most) {
            best = rival;
            most = *rival;
        }
    } while (++rival != y + count);
    return (int)(best - y);
}

/* A q16 network without its last softmax. */
static MLPBP_IN_LINE const int16_t *mlpbp_logits(const mlpbp_layer *layers, uint8_t depth,
                                                 const int16_t *x) {
    for (uint8_t k = 0; k + 1 < depth; k++) {
        mlpbp_q16_ffm(&layers[k], x);
        x = layers[k].y;
    }
    mlpbp_q16_logits(&layers[depth - 1], x);
    return layers[depth - 1].y;
}

/* A softmax keeps the order of its logits, so they can choose in its place. But from 15 classes on,
 * q16 may round an earlier, slightly lower logit to the winner's score. */
static MLPBP_IN_LINE bool mlpbp_scores_may_tie(const int16_t *logits, int best, uint16_t count) {
    if (count < 15)
        return false;
    for (int i = 0; i < best; i++)
        if (logits[best] - (int32_t)logits[i] <= count / 15)
            return true;
    return false;
}

/* ---- Familiarity, which takes its inputs in q16 ---- */

/* Turns floats into q16 where they lie. */
static inline const int16_t *mlpbp_f32_to_q16(float *x, uint16_t count) {
    for (uint16_t i = 0; i < count; i++) {
        const float steps = x[i] * MLPBP_Q16_ONE;
        int16_t value = INT16_MIN;
        if (steps >= INT16_MAX)
            value = INT16_MAX;
        else if (steps > INT16_MIN)
            value = (int16_t)lroundf(steps);
        memcpy((uint8_t *)x + i * sizeof value, &value, sizeof value);
    }
    return (const int16_t *)(void *)x;
}

/* A byte of int8 is (byte - zero) * step >> shift in q16. The tables are in flash. */
static inline uint32_t mlpbp_int8_distance(const uint8_t *x, const int16_t *means,
                                           const uint8_t *weights, uint16_t count, int zero,
                                           int32_t step, uint8_t shift) {
    enum { AT_ONCE = 16 };
    const int32_t half = (int32_t)1 << (shift - 1);
    uint32_t distance = 0;
    for (uint16_t done = 0; done < count; done += AT_ONCE) {
        int16_t values[AT_ONCE];
        const uint8_t some = count - done < AT_ONCE ? (uint8_t)(count - done) : (uint8_t)AT_ONCE;
        for (uint8_t i = 0; i < some; i++)
            values[i] = mlpbp_saturate(((*x++ - zero) * step + half) >> shift);
        distance += mlpbp_distance_in_flash(values, means + done, weights + done, some);
    }
    return distance;
}

/* A class's usual limit, in flash, or else the wider one that `net` has been taught. */
static inline uint32_t mlpbp_limit_of(int index, const uint32_t *usual, const mlpbp_net *net) {
    const uint32_t limit = MLPBP_FROM_FLASH(dword, &usual[index]);
    const uint32_t *taught = net ? net->extra : NULL;
    return taught && taught[index] > limit ? taught[index] : limit;
}

/* ---- Lessons ---- */

/* So that one wild value cannot wreck a network in f32. q16 holds no more anyway. */
static inline void mlpbp_clip(float *values, uint16_t count) {
    for (; count > 0; count--, values++)
        *values = *values > 8 ? 8 : *values < -8 ? -8 : *values;
}

/* For outputs `y` whose softmax the network knows nothing of: shift the targets `d`, so that it
 * gets the error after the softmax. `scores` is room. */
static inline void mlpbp_f32_aim(const float *y, float *d, float *scores, uint16_t count) {
    memcpy(scores, y, count * sizeof *y);
    mlpbp_softmax_floats(scores, count);
    for (uint16_t i = 0; i < count; i++)
        d[i] = y[i] + d[i] - scores[i];
}

static inline void mlpbp_q16_aim(const int16_t *y, int16_t *d, float *scores, uint16_t count) {
    mlpbp_to_floats(y, 1.0f / MLPBP_Q16_ONE, scores, count);
    mlpbp_softmax_floats(scores, count);
    for (uint16_t i = 0; i < count; i++)
        d[i] = mlpbp_saturate((int32_t)y[i] + d[i] - MLPBP_Q16(scores[i]));
}

/* A step moves a neuron by the rate times the squared length of its inputs. So for readings that
 * are not scaled, this lowers the rate. False if they are too large for that. */
static inline bool mlpbp_temper_rate(mlpbp_net *net, float rate, const float *readings,
                                     uint16_t count) {
    float length = 0;
    for (uint16_t i = 0; i < count; i++)
        length += readings[i] * readings[i];
    if (!mlpbp_all_finite(&length, 1))
        return false;
    net->settings.rate = rate / (length > 32 ? length / 32 : 1);
    net->batch = 0; /* makes the library take in its settings again */
    return true;
}

/* ---- Overflow: if nothing told how large the readings are, floats do what q16 cannot hold ---- */

static inline bool mlpbp_at_a_limit(const int16_t *values, uint16_t count) {
    for (; count > 0; count--, values++)
        if (*values == INT16_MAX || *values == INT16_MIN)
            return true;
    return false;
}

static inline bool mlpbp_overflowed(const mlpbp_layer *layers, uint8_t depth, const int16_t *x) {
    for (uint8_t k = 0; k < depth; k++)
        if (mlpbp_at_a_limit(layers[k].y, layers[k].units))
            return true;
    return mlpbp_at_a_limit(x, layers[0].inputs);
}

/* A softmax of several neurons is left for the whole layer. */
static inline float mlpbp_activate_float(float z, const mlpbp_layer *layer) {
    const uint8_t activation = layer->activation;
    if (activation == MLPBP_SIGMOID || (activation == MLPBP_SOFTMAX && layer->units == 1))
        return 1 / (1 + expf(-z));
    if (activation == MLPBP_TANH)
        return 2 / (1 + expf(-2 * z)) - 1;
    return activation == MLPBP_RELU && z < 0 ? 0 : z;
}

/* With q16's weights. `hidden` is room for `widest` floats: twice that for over two layers. */
static inline void mlpbp_predict_in_floats(const mlpbp_layer *layers, uint8_t depth, const float *x,
                                           float *outputs, float *hidden, uint16_t widest) {
    const int16_t *w = layers[0].w;
    for (uint8_t k = 0; k < depth; k++) {
        float *y = k + 1 < depth ? hidden + k % 2 * widest : outputs;
        for (uint16_t j = 0; j < layers[k].units; j++) {
            float z = -(float)*w++;
            for (uint16_t i = 0; i < layers[k].inputs; i++)
                z += *w++ * x[i];
            y[j] = mlpbp_activate_float(z / 2048, &layers[k]);
        }
        x = y;
    }
    const mlpbp_layer *last = &layers[depth - 1];
    if (last->activation == MLPBP_SOFTMAX && last->units > 1)
        mlpbp_softmax_floats(outputs, last->units);
}

#endif
