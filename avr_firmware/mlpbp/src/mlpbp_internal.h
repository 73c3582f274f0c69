/* What the library's files share with each other, the serial server and exports. Not public. */
#ifndef MLPBP_INTERNAL_H
#define MLPBP_INTERNAL_H

#include "mlpbp.h"

/* An AVR reads its flash by instructions of its own. Other platforms define PROGMEM and the like in
 * their own ways, so we leave those names alone. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#define MLPBP_IN_FLASH PROGMEM
#define MLPBP_FROM_FLASH(type, address) pgm_read_##type(address)
#define MLPBP_COPY_FROM_FLASH memcpy_P
#else
#define MLPBP_IN_FLASH
#define MLPBP_FROM_FLASH(type, address) (*(address))
#define MLPBP_COPY_FROM_FLASH memcpy
#endif

/* An AVR with a hardware multiplier runs the assembly kernels, and a small Cortex a few of its own.
 * Any other chip runs their plain C twins. */
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#define MLPBP_ASSEMBLY
#endif
#if (defined(__ARM_ARCH_6M__) || defined(__ARM_ARCH_8M_BASE__)) && !defined(MLPBP_PLAIN_C)
#define MLPBP_THUMB
#endif

/* avr-gcc compiles a small loop or product far better as a function than as part of a larger one.
 */
#define MLPBP_OWN_REGISTERS __attribute__((noinline))

/* At -Os a compiler would sooner call a step of an inner loop, at twice the cycles. Only an AVR is
 * that short of flash. */
#ifdef __AVR__
#define MLPBP_IN_LINE inline
#else
#define MLPBP_IN_LINE inline __attribute__((always_inline))
#endif

/* A float's upper half is its sign, 8 bits of exponent, and the first 7 of its mantissa. */
typedef union {
    float number;
    uint32_t bits;
    struct {
        uint16_t lower, upper;
    } half;
} mlpbp_float;

enum {
    MLPBP_DOUBLING = 0x80,
    MLPBP_FLOAT_ONE = 0x3F80,
    MLPBP_INFINITY = 0x7F80
}; /* upper halves */

/* whole / 2^times, by the exponent alone. */
static inline float mlpbp_halved(float whole, int8_t times) {
    mlpbp_float parts = {whole};
    if (parts.half.upper)
        parts.half.upper = (uint16_t)(parts.half.upper - times * MLPBP_DOUBLING);
    return parts.number;
}

/* A number format is the paper's modules in one arithmetic. */
struct mlpbp_format {
    uint8_t value_bytes, dw_bytes;
    void (*ffm)(const mlpbp_layer *layer, const void *x);
    void (*em)(mlpbp_net *net, const void *d);
    /* `below` is room for E(k-1), or NULL for the first layer. */
    void (*bpm)(const mlpbp_net *net, const mlpbp_layer *layer, const void *x, void *below);
    void (*tune)(mlpbp_net *net); /* take in the settings, the batch's size and the slowing */
    float (*take_mse)(mlpbp_net *net, uint32_t samples); /* and start a new sum */
    void (*put_weight)(void *w, int16_t value);          /* value is in 2048ths */
    uint8_t last_activation;                             /* the highest that `ffm` knows */
    /* These two are NULL in a format that has no NaN. */
    bool (*admit)(mlpbp_net *net, const void *x, const void *d);
    uint16_t (*sift)(mlpbp_net *net, const void *samples, uint16_t *order, uint16_t count);
    const void *(*forward)(const mlpbp_net *net, const void *x); /* as mlpbp_forward */
};

/* The format's `ffm` for each layer. Returns the outputs. */
const void *mlpbp_forward(const mlpbp_net *net, const void *x);

/* By the exponents' bits, which no compiler's -ffast-math can reason away. */
bool mlpbp_all_finite(const float *values, uint16_t count);

/* Whether a sample's floats are all finite; and how many rows of `order` are left without the rest.
 * Both count what they refuse. */
bool mlpbp_admit_finite(mlpbp_net *net, const void *x, const void *d);
uint16_t mlpbp_sift_finite(mlpbp_net *net, const void *samples, uint16_t *order, uint16_t count);

/* Modules are numbered for the stopwatch: IRPM, EM, then FFM-k and BPM-k for each layer. */
enum { MLPBP_IRPM, MLPBP_EM, MLPBP_FFM_1, MLPBP_BPM_1 };

/* MLPBP_BEGIN(module) marks where a module begins, for a build that has a stopwatch. */
#ifdef MLPBP_STOPWATCH
#include "stopwatch.h"
#define MLPBP_BEGIN(module) STOPWATCH_SWITCH(module)
#else
#define MLPBP_BEGIN(module) ((void)(module))
#endif

/* mlpbp_epoch in pieces, for a caller that cannot wait for a whole one. */
void mlpbp_irpm(mlpbp_net *net, uint16_t *order, uint16_t count);
void mlpbp_start_batch(mlpbp_net *net, uint16_t remaining);
void mlpbp_learn_row(mlpbp_net *net, const void *samples, uint16_t row);

/* a b. Written in line, avr-gcc often widens both first. */
uint32_t mlpbp_times(uint16_t a, uint16_t b);

/* CRC-32 as zlib has it: start from MLPBP_CRC_START, and invert the result. */
#define MLPBP_CRC_START 0xFFFFFFFFu
uint32_t mlpbp_crc(uint32_t crc, uint8_t byte);

/* The stored model: value_bytes, depth, inputs (2), then units (2) and activation for each layer,
 * then the weights, then the note. Finding it gives its length, or 0 if there is none. */
uint16_t mlpbp_find_stored(uint16_t *address);

/* Supplied by the library on an AVR, and by whoever wants an EEPROM elsewhere. */
uint16_t mlpbp_eeprom_size(void);
uint8_t mlpbp_eeprom_get(uint16_t address);
void mlpbp_eeprom_put(uint16_t address, uint8_t byte);

#endif
