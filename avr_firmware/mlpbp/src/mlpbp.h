/* mlpbp: a multilayer perceptron with backpropagation, for 8-bit microcontrollers.
 *
 * The caller owns every buffer; nothing is allocated. This header is the network's API;
 * mlpbp_storage.h and mlpbp_learner.h add to it.
 *
 * A "value" (an input, a target or an output) is a float in mlpbp_f32. In mlpbp_q16 it is an
 * int16_t with 4096 for 1.0, and a weight is an int16_t with 2048 for 1.0.
 */
#ifndef MLPBP_H
#define MLPBP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    MLPBP_OK,
    MLPBP_INVALID,   /* the layers, the settings or the stored model make no sense */
    MLPBP_NO_ROOM,   /* the arena or the EEPROM is too small */
    MLPBP_NOT_FOUND, /* no whole model is stored */
    MLPBP_FULL,      /* a learner's class, or its storage, has no room for another lesson */
    MLPBP_DAMAGED,   /* the storage holds, or gives back, other bytes than were written */
} mlpbp_status;

/* A softmax suits only the last layer, and learns by cross-entropy. A lone softmax neuron competes
 * with a logit of 0, so that two classes can share one output. */
enum { MLPBP_SIGMOID, MLPBP_TANH, MLPBP_RELU, MLPBP_LINEAR, MLPBP_SOFTMAX };

/* A q16 value from a real number within +-8. q16 has no NaN: test a doubtful reading first. */
#define MLPBP_Q16(real) ((int16_t)((real) * 4096.0f + ((real) < 0 ? -0.5f : 0.5f)))
#define MLPBP_Q16_ONE 4096

/* ---- The network ---- */

typedef struct {
    uint16_t inputs;
    uint16_t units;
    uint8_t activation;
    void *w;  /* units rows of 1 + inputs weights; the first, the bias, multiplies -1 */
    void *y;  /* units outputs */
    void *e;  /* units errors, which BPM turns into gradients */
    void *dw; /* the step being gathered for each weight; NULL if steps apply at once */
} mlpbp_layer;

/* An entry of the array of layers that mlpbp_init completes. */
#define MLPBP_LAYER(inputs, units, activation) {inputs, units, activation, NULL, NULL, NULL, NULL}

typedef struct {
    float rate;
    float momentum;
    uint16_t batch; /* samples per update, from 1; batch 1 without momentum needs least memory */
    uint16_t seed;  /* for the first weights and for the order of the samples */
} mlpbp_settings;

/* The arithmetic. Only a format that a program names is linked into it. The second pair
 * also takes MLPBP_SOFTMAX, at the price of some flash. */
typedef struct mlpbp_format mlpbp_format;
extern const mlpbp_format mlpbp_f32, mlpbp_q16;
extern const mlpbp_format mlpbp_f32_softmax, mlpbp_q16_softmax;

typedef struct {
    mlpbp_layer *layers;
    uint8_t depth;
    uint16_t weights; /* how many; all layers' lie end to end, from layers[0].w */
    uint32_t bytes;   /* of arena needed; set even when mlpbp_init finds no room */
    uint32_t refused; /* lessons left out so far, for holding a NaN or an infinity */

    /* The rest is private. */
    mlpbp_layer *output;
    uint16_t left; /* this batch's samples still to come */
    union {
        struct {
            uint32_t squares[2];
            uint16_t gain;    /* rate/N, in Q2.14 */
            uint8_t momentum; /* in 256ths */
        } q16;
        struct {
            float squares, gain;
        } f32;
    } state;
    const mlpbp_format *format;
    mlpbp_settings settings;
    uint16_t batch;  /* the size of this one */
    uint8_t slowing; /* the 256ths of the rate that mlpbp_anneal has taken away */
    uint32_t random;
    uintptr_t arena;
    size_t x_bytes, row_bytes; /* of a sample's inputs, and of all of it */
    void *extra;               /* what else an export learns, to be saved and restored */
    uint16_t extra_bytes;
    uint32_t fingerprint; /* of an export's classes, inputs and scaling; 0 for any other network */
} mlpbp_net;

/* Lay out a network in `arena` (aligned for its values), with all weights zero.
 * With `settings` NULL it can only predict, and needs less memory. */
mlpbp_status mlpbp_init(mlpbp_net *net, const mlpbp_format *format, mlpbp_layer *layers,
                        uint8_t depth, const mlpbp_settings *settings, void *arena, size_t size);

/* Draw the first weights from the seed: the same ones as on every other target. */
void mlpbp_randomize(mlpbp_net *net);

/* The outputs for the inputs `x`, valid until the network's next use. */
const void *mlpbp_predict(mlpbp_net *net, const void *x);

/* Learn from one sample: inputs `x`, desired outputs `d`. The weights move when a batch is full.
 * False, and nothing is learned, if the sample holds a NaN or an infinity, or without settings. */
bool mlpbp_learn(mlpbp_net *net, const void *x, const void *d);

/* Let the rate fall in a straight line: call this before each `epoch`, from 0, of `epochs`. */
void mlpbp_anneal(mlpbp_net *net, uint32_t epoch, uint32_t epochs);

/* Weight decay, against learning noise by heart: call this before each epoch, after mlpbp_anneal.
 * Each weight but the biases loses the share `decay` of itself, which falls as the rate does.
 * Try 0.02. Anything that is not from 0 to below 1 does nothing. */
void mlpbp_decay(mlpbp_net *net, float decay);

/* MSE = trace(E'E) / 2N over the `samples` learned since the last call. */
float mlpbp_mse(mlpbp_net *net, uint32_t samples);

/* Learn from `count` samples in a random order, and return the MSE. Each row of `samples` holds the
 * inputs, then the desired outputs. `order` is room for `count` indices. Rows with a NaN or an
 * infinity are left out, and counted in net->refused. */
float mlpbp_epoch(mlpbp_net *net, const void *samples, uint16_t *order, uint16_t count);

/* FFM-k alone: layer->y from `x`. A program that only predicts can fill in its layers' `w` and `y`
 * itself and call nothing else, which takes the least flash. */
void mlpbp_q16_ffm(const mlpbp_layer *layer, const void *x);
void mlpbp_f32_ffm(const mlpbp_layer *layer, const void *x);

/* The same for a layer of any activation, MLPBP_SOFTMAX included. */
void mlpbp_q16_softmax_ffm(const mlpbp_layer *layer, const void *x);
void mlpbp_f32_softmax_ffm(const mlpbp_layer *layer, const void *x);

/* ---- An AVR's EEPROM. Elsewhere there is no room and nothing is found: see mlpbp_storage.h ----
 */

/* Store the network, and `note_bytes` of anything else. It takes 3.4 ms per changed byte. If the
 * power fails meanwhile, the previous model remains wherever both fit; otherwise there is none. */
mlpbp_status mlpbp_save(const mlpbp_net *net, const void *note, uint16_t note_bytes);

/* Read the stored weights into a network of the same format and layers. A softmax also takes
 * those of a linear layer, and a lone one those of a sigmoid. An export refuses what was saved
 * for other classes, inputs or scaling. */
mlpbp_status mlpbp_restore(mlpbp_net *net);

/* ---- int8: inference from flash ---- */

/* An address in flash: pgm_get_far_address(array) on an AVR, the array's own address elsewhere.
 * The library's tables must stay in the first 64 KB, so put a large model after the code. */
#ifdef __AVR__
typedef uint32_t mlpbp_far;
#else
typedef uintptr_t mlpbp_far;
#endif

typedef struct {
    uint16_t inputs, outputs;
    uint8_t depth;
    uint32_t bytes;    /* of arena needed; set even when mlpbp_int8_init finds no room */
    uint32_t checksum; /* identifies the model */

    /* The rest is private. */
    mlpbp_far block;
    int16_t *y;
    uint8_t *active;
} mlpbp_int8_net;

/* Check the model in the `block_size` bytes at `block`, and give it `arena` (aligned for int16_t).
 * The host package makes such blocks; docs/spec/formats.md has their layout. */
mlpbp_status mlpbp_int8_init(mlpbp_int8_net *net, mlpbp_far block, uint32_t block_size, void *arena,
                             size_t size);

/* The outputs for the inputs `x`, both in the model's own units. */
const int16_t *mlpbp_int8_predict(const mlpbp_int8_net *net, const uint8_t *x);

#ifdef __cplusplus
}
#endif
#endif
