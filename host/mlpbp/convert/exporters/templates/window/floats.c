/* ---- Floats ----
 *
 * Float arithmetic would be too slow for an AVR. So each reading becomes a whole number of units,
 * less the window's first, which makes any offset harmless. The unit starts as a float's last bit,
 * and doubles whenever a change would not fit in 16 bits, which suits any scale.
 */

typedef struct {
    int32_t least, greatest; /* as mlpbp_ordered gives them */
    uint8_t exponent;        /* of the floats whose last bit is one unit */
    int32_t first;           /* in units; the rest are of changes from this */
    int16_t last;
    int32_t sum;
    uint32_t steps;
    uint8_t odd_squares; /* the low byte of the sum of squares */
    uint32_t squares;    /* its next four */
    uint8_t carries;     /* and its highest */
#if BANDS
    band bands[BANDS];
#endif
#if PARTS
    int32_t marks[MARKS];
#endif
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

static bool are_finite(const float *readings) {
    for (const float *const end = readings + MODEL_COLUMNS; readings != end; readings++)
        if (exponent_of(bits_of(*readings)) == 255)
            return false;
    return true;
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
#ifdef MLPBP_ASSEMBLY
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
    if ((t->squares += square >> 8) < square >> 8)
        t->carries++;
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
    for (uint8_t i = 0; i < doublings; i++) {
        t->squares = t->squares >> 2 | (uint32_t)(uint8_t)(t->carries << 6) << 24;
        t->carries >>= 2;
    }
#if BANDS
    for (band *b = t->bands; b < t->bands + BANDS; b++) {
        b->first >>= doublings;
        b->differences >>= doublings;
    }
#endif
#if PARTS
    for (uint8_t i = 0; i < MARKS && i <= rows; i++)
        t->marks[i] >>= doublings;
#endif
}

MLPBP_OWN_REGISTERS static void begin(tally *t, int32_t bits) {
    t->least = t->greatest = mlpbp_ordered(bits);
    t->exponent = exponent_of(bits) > 25 ? exponent_of(bits) : 25; /* so that 0 is 0 units */
    t->first = in_units(bits, t->exponent);
    t->sum = t->last = 0;
    t->steps = t->squares = t->odd_squares = t->carries = 0;
#if BANDS
    begin_bands(t->bands);
#endif
}

/* The first five features are the mean, the deviation, the least, the greatest and the mean step.
 */
static void summarise(void *tallies, int column, const length *n, float *features) {
    tally *const t = (tally *)tallies + column;
    const int unit = t->exponent - 127 - 23;
    const float mean = (float)t->sum * n->per_row, first = (float)t->first;
    float squares = ldexpf((float)t->squares, 8) + t->odd_squares;
    if (t->carries > 0)
        squares += ldexpf(t->carries, 40);
    const float variance = squares * n->per_row - mean * mean;
    features[0] = ldexpf(first + mean, unit);
    features[1] = variance > 0 ? ldexpf(sqrtf(variance), unit) : 0;
    features[2] = (float_bits){.bits = mlpbp_ordered(t->least)}.number;
    features[3] = (float_bits){.bits = mlpbp_ordered(t->greatest)}.number;
    features[4] = ldexpf((float)t->steps * n->per_step, unit);
#if BANDS
    summarise_bands(t->bands, n->per_pair, features + 5);
    for (int i = 5; i < 5 + BANDS; i++)
        features[i] = ldexpf(features[i], unit);
#endif
#if PARTS
    summarise_parts(t->marks, t->sum, n->cuts, PARTS * n->per_row, features + FEATURES - PARTS);
    for (int i = FEATURES - PARTS; i < FEATURES; i++)
        features[i] = ldexpf(first + features[i], unit);
#endif
}
