/* ---- Floats ----
 *
 * Float arithmetic would be too slow for an AVR. So each reading becomes a whole number of units,
 * less the window's first, which makes any offset harmless. The unit starts as a float's last bit,
 * and doubles whenever a change would not fit in 16 bits, which suits any scale.
 */

#if SHORT_WINDOW
typedef uint32_t wide;
#else
typedef uint64_t wide;
#endif

typedef struct {
    int32_t least, greatest; /* as mlpbp_ordered gives them */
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

static int32_t bits_of(float number) {
    return (float_bits){number}.bits;
}

static uint8_t exponent_of(int32_t bits) {
    return (uint8_t)((uint16_t)((uint16_t)((uint32_t)bits >> 16) << 1) >> 8);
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
#ifdef MLPBP_ASSEMBLY
#define IN_ASSEMBLY
#endif
#endif
#ifdef IN_ASSEMBLY
uint8_t model_window_count(tally *t, int32_t bits);
#else
static uint8_t model_window_count(tally *t, int32_t bits) {
    if (mlpbp_ordered(bits) < t->least)
        t->least = mlpbp_ordered(bits);
    if (mlpbp_ordered(bits) > t->greatest)
        t->greatest = mlpbp_ordered(bits);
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

MLPBP_OWN_REGISTERS static void enlarge_unit(tally *t, uint8_t doublings) {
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

MLPBP_OWN_REGISTERS static void begin(tally *t, int32_t bits) {
    const uint8_t exponent = exponent_of(bits) > 25 ? exponent_of(bits) : 25; /* 0 is 0 units */
    const int32_t order = mlpbp_ordered(bits);
    *t = (tally){order, order, exponent, in_units(bits, exponent), 0, 0, 0, 0, 0};
}

/* The mean, the deviation, the least, the greatest and the mean step. They may overwrite `t`. */
MLPBP_OWN_REGISTERS static void summarise(const tally *t, float *features) {
    const int unit = t->exponent - 127 - 23;
    const float mean = (float)t->sum * (1.0f / MODEL_WINDOW), first = (float)t->first;
    const float squares = ldexpf((float)t->squares, 8) + t->odd_squares;
    const float variance = squares * (1.0f / MODEL_WINDOW) - mean * mean;
    const float step = (float)t->steps * (1.0f / (MODEL_WINDOW - 1));
    const float_bits least = {.bits = mlpbp_ordered(t->least)},
                     greatest = {.bits = mlpbp_ordered(t->greatest)};
    features[0] = ldexpf(first + mean, unit);
    features[1] = variance > 0 ? ldexpf(sqrtf(variance), unit) : 0;
    features[2] = least.number;
    features[3] = greatest.number;
    features[4] = ldexpf(step, unit);
}
