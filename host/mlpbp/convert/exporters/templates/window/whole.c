/* ---- Whole numbers, whose sums are exact ---- */

typedef struct {
    int16_t least, greatest, last;
    uint16_t carries; /* out of `squares` */
    int32_t sum;
    uint32_t steps, squares;
} whole_tally;

MLPBP_OWN_REGISTERS static void begin_whole(whole_tally *t, const int16_t *readings) {
    for (int i = 0; i < MODEL_COLUMNS; i++)
        t[i] = (whole_tally){readings[i], readings[i], readings[i], 0, 0, 0, 0};
}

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

/* The same five features. They may overwrite `t`. */
MLPBP_OWN_REGISTERS static void summarise_whole(const whole_tally *t, float *features) {
    whole_tally was;
    memcpy(&was, t, sizeof was);
    const uint64_t squares = (uint64_t)was.carries << 32 | was.squares;
    const uint64_t spread = squares * MODEL_WINDOW - (uint64_t)((int64_t)was.sum * was.sum);
    features[0] = (float)was.sum * (1.0f / MODEL_WINDOW);
    features[1] = sqrtf((float)spread) * (1.0f / MODEL_WINDOW);
    features[2] = was.least;
    features[3] = was.greatest;
    features[4] = (float)was.steps * (1.0f / (MODEL_WINDOW - 1));
}
