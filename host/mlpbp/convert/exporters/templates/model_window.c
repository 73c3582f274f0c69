/* From rows of readings to the features of a window, keeping only a few sums for each column.
 *
 * Float arithmetic would be too slow for an AVR. So each reading becomes a whole number of units,
 * less the window's first, which makes any offset harmless. The unit starts as a float's last bit,
 * and doubles whenever a change would not fit in 16 bits, which suits any scale.
 */
#include "model.h"

#include <math.h>
#include <stdlib.h>

/* avr-gcc compiles the loop over the readings far better without the rare steps in it. */
#define ALONE __attribute__((noinline))

#if SHORT_WINDOW
typedef uint32_t wide;
#else
typedef uint64_t wide;
#endif

typedef struct {
    int32_t least, greatest; /* as `ordered` gives them */
    uint8_t exponent;        /* of the floats whose last bit is one unit */
    int32_t first;           /* in units; the rest are of changes from this */
    int16_t last;
    int32_t sum;
    uint32_t steps;
    uint8_t odd_squares; /* the low byte of the sum of squares */
    wide squares;        /* and the rest */
} tally;

/* A float is a sign, 8 bits of exponent, and 23 of mantissa after an unwritten 1. */
typedef union {
    float number;
    int32_t bits;
} float_bits;

/* The features and the network's inputs take the tallies' place: an Uno has no room for all. */
static union {
    tally tallies[MODEL_COLUMNS];
    struct {
        float features[MODEL_INPUTS];
        $input_type x[MODEL_INPUTS];
    } done;
} window;
static uint16_t rows; /* so far */

static int32_t bits_of(float number) {
    return (float_bits){number}.bits;
}

static uint8_t exponent_of(int32_t bits) {
    return (uint8_t)((uint16_t)((uint16_t)((uint32_t)bits >> 16) << 1) >> 8);
}

/* A float's bits as a number that rises with it, or the reverse. */
static int32_t ordered(int32_t bits) {
    return bits < 0 ? bits ^ INT32_MAX : bits;
}

/* To the nearest unit, which is the last bit of this exponent: the reading's own, or a higher. */
static int32_t in_units(int32_t bits, uint8_t exponent) {
    uint8_t shift = (uint8_t)(exponent - exponent_of(bits));
    if (shift > 24)
        return 0;
    uint32_t halves = (((uint32_t)bits & 0x7FFFFF) | 0x800000) << 1;
    for (; shift >= 8; shift -= 8)
        halves >>= 8;
    const int32_t size = (int32_t)(((halves >> shift) + 1) >> 1);
    return bits < 0 ? -size : size;
}

/* Take a reading into the tally. Gives 0, or else how often the unit must first be doubled. */
#if SHORT_WINDOW
#if defined(__AVR_HAVE_MUL__) && !defined(MLPBP_PLAIN_C)
#define IN_ASSEMBLY
#endif
#endif
#ifdef IN_ASSEMBLY
uint8_t model_window_count(tally *t, int32_t bits);
#else
static uint8_t model_window_count(tally *t, int32_t bits) {
    if (ordered(bits) < t->least)
        t->least = ordered(bits);
    if (ordered(bits) > t->greatest)
        t->greatest = ordered(bits);
    if (exponent_of(bits) > t->exponent)
        return (uint8_t)(exponent_of(bits) - t->exponent);
    int32_t change = in_units(bits, t->exponent) - t->first;
    uint8_t doublings = 0;
    for (; change < INT16_MIN || change > INT16_MAX; change >>= 1)
        doublings++;
    if (doublings > 0)
        return doublings;
    t->steps += (uint32_t)labs(change - t->last);
    t->last = (int16_t)change;
    t->sum += change;
    const uint32_t square = (uint32_t)((int32_t)t->last * t->last) + t->odd_squares;
    t->odd_squares = (uint8_t)square;
    t->squares += square >> 8;
    return 0;
}
#endif

ALONE static void enlarge_unit(tally *t, uint8_t doublings) {
    t->exponent += doublings;
    if (doublings > 25)
        doublings = 25; /* by then the readings so far are less than a unit */
    t->first = ((t->first * 2 >> doublings) + 1) >> 1;
    t->last = (int16_t)((int32_t)t->last >> doublings);
    t->sum >>= doublings;
    t->steps >>= doublings;
    t->odd_squares = (uint8_t)(t->squares << 6 | t->odd_squares >> 2); /* trifling after two */
    t->squares = t->squares >> doublings >> doublings;
}

ALONE static void begin(tally *t, int32_t bits) {
    const uint8_t exponent = exponent_of(bits) > 25 ? exponent_of(bits) : 25; /* 0 is 0 units */
    *t = (tally){ordered(bits), ordered(bits), exponent, in_units(bits, exponent), 0, 0, 0, 0, 0};
}

/* The mean, the deviation, the least, the greatest and the mean step. They may overwrite `t`. */
ALONE static void summarise(const tally *t, float *features) {
    const int unit = t->exponent - 127 - 23;
    const float mean = (float)t->sum * (1.0f / MODEL_WINDOW), first = (float)t->first;
    const float squares = ldexpf((float)t->squares, 8) + t->odd_squares;
    const float variance = squares * (1.0f / MODEL_WINDOW) - mean * mean;
    const float step = (float)t->steps * (1.0f / (MODEL_WINDOW - 1));
    const float_bits least = {.bits = ordered(t->least)}, greatest = {.bits = ordered(t->greatest)};
    features[0] = ldexpf(first + mean, unit);
    features[1] = variance > 0 ? ldexpf(sqrtf(variance), unit) : 0;
    features[2] = least.number;
    features[3] = greatest.number;
    features[4] = ldexpf(step, unit);
}

const float *model_add(const float *readings) {
    for (const float *reading = readings; reading < readings + MODEL_COLUMNS; reading++)
        if (exponent_of(bits_of(*reading)) == 255) /* NaN or infinity */
            return NULL;
    for (tally *t = window.tallies; t < window.tallies + MODEL_COLUMNS; t++) {
        const int32_t bits = bits_of(*readings++);
        if (rows == 0)
            begin(t, bits);
        else
            for (uint8_t doublings; (doublings = model_window_count(t, bits)) > 0;)
                enlarge_unit(t, doublings);
    }
    if (++rows < MODEL_WINDOW)
        return NULL;
    for (int i = 0; i < MODEL_COLUMNS; i++)
        summarise(&window.tallies[i], &window.done.features[5 * i]);
    model_restart();
    return window.done.features;
}

void model_restart(void) {
    rows = 0;
}

$input_type *model_window_room(void) {
    model_restart();
    return window.done.x;
}
