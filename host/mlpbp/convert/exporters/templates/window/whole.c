/* ---- Whole numbers, whose sums are exact ---- */

typedef struct {
    int16_t least, greatest, last;
    uint16_t carries; /* out of `squares` */
    int32_t sum;
    uint32_t steps, squares;
#if BANDS
    band bands[BANDS];
#endif
#if PARTS
    int32_t marks[MARKS];
#endif
} whole_tally;

MLPBP_OWN_REGISTERS static void begin_whole(whole_tally *t, const int16_t *readings) {
    for (const whole_tally *const end = t + MODEL_COLUMNS; t != end; t++) {
        t->least = t->greatest = t->last = *readings++;
        t->sum = 0;
        t->steps = t->squares = t->carries = 0;
#if BANDS
        begin_bands(t->bands);
#endif
    }
}

#if PARTS
MLPBP_OWN_REGISTERS static void mark_whole(whole_tally *t, uint8_t place) {
    for (const whole_tally *const end = t + MODEL_COLUMNS; t != end; t++)
        t->marks[place] = t->sum;
}

#endif
#ifdef MLPBP_ASSEMBLY
void model_window_count_whole(whole_tally *t, const int16_t *readings, uint16_t count);
#else
static void model_window_count_whole(whole_tally *t, const int16_t *readings, uint16_t count) {
    for (; count > 0; count--, t++) {
        const int16_t reading = *readings++;
        if (reading < t->least)
            t->least = reading;
        if (reading > t->greatest)
            t->greatest = reading;
        t->steps += (uint32_t)labs((int32_t)reading - t->last);
        t->last = reading;
        t->sum += reading;
        const uint32_t square = (uint32_t)((int32_t)reading * reading);
        if ((t->squares += square) < square)
            t->carries++;
    }
}
#endif

#if BANDS
#ifdef MLPBP_ASSEMBLY
void model_window_bands_whole(whole_tally *t, uint16_t count, uint8_t waiting);
#else
static void model_window_bands_whole(whole_tally *t, uint16_t count, uint8_t waiting) {
    for (; count > 0; count--, t++)
        count_bands(t->bands, t->last, waiting);
}
#endif

#endif
static void summarise_whole(void *tallies, int column, const length *n, float *features) {
    whole_tally *const t = (whole_tally *)tallies + column;
    const uint64_t squares = (uint64_t)t->carries << 32 | t->squares;
    const uint64_t spread = squares * rows - (uint64_t)((int64_t)t->sum * t->sum);
    features[0] = (float)t->sum * n->per_row;
    features[1] = sqrtf((float)spread) * n->per_row;
    features[2] = t->least;
    features[3] = t->greatest;
    features[4] = (float)t->steps * n->per_step;
#if BANDS
    summarise_bands(t->bands, n->per_pair, features + 5);
#endif
#if PARTS
    summarise_parts(t->marks, t->sum, n->cuts, PARTS * n->per_row, features + FEATURES - PARTS);
#endif
}
