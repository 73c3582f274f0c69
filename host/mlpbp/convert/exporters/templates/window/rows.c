/* ---- The window ---- */

/* The features and the network's inputs take the tallies' place: an Uno has no room for all. */
static union {
    tally tallies[MODEL_COLUMNS];
    whole_tally whole_tallies[MODEL_COLUMNS];
    struct {
        float features[MODEL_COLUMNS][FEATURES];
        $input_type x[MODEL_INPUTS];
    } done;
} window;

/* For the kind of rows so far. Through a pointer, only a kind that is used takes flash. */
static void (*summary)(void *tallies, int column, const length *n, float *features);

void model_gather(const float *readings) {
    if (!are_finite(readings))
        return;
    if (rows == 0 || summary != summarise) {
        summary = summarise;
        rows = 0;
        for (int i = 0; i < MODEL_COLUMNS; i++)
            begin(&window.tallies[i], bits_of(readings[i]));
    } else if (rows == UINT16_MAX) {
        return;
    }
    for (tally *t = window.tallies; t < window.tallies + MODEL_COLUMNS; t++) {
#if PARTS
        if (mark_is_due())
            t->marks[place_of(rows)] = t->sum;
#endif
        const int32_t bits = bits_of(*readings++);
        for (uint8_t doublings; (doublings = model_window_count(t, bits)) > 0;)
            enlarge_unit(t, doublings);
#if BANDS
        count_bands(t->bands, t->last, (uint8_t)rows);
#endif
    }
    rows++;
}

void model_gather_whole(const int16_t *readings) {
    whole_tally *const tallies = window.whole_tallies;
    if (rows == 0 || summary != summarise_whole) {
        summary = summarise_whole;
        rows = 0;
        begin_whole(tallies, readings);
    } else if (rows == UINT16_MAX) {
        return;
    }
#if PARTS
    if (mark_is_due())
        mark_whole(tallies, place_of(rows));
#endif
    model_window_count_whole(tallies, readings, MODEL_COLUMNS);
#if BANDS
    model_window_bands_whole(tallies, MODEL_COLUMNS, (uint8_t)rows);
#endif
    rows++;
}

const float *model_features(void) {
    if (rows == 0)
        return NULL;
    length n;
    measure(&n);
    for (int i = 0; i < MODEL_COLUMNS; i++) {
        float features[FEATURES];
        summary(&window, i, &n, features);
        memcpy(window.done.features[i], features, sizeof features);
    }
    model_restart();
    return (const float *)&window.done.features;
}

void model_restart(void) {
    rows = 0;
}

$input_type *model_window_room(void) {
    model_restart();
    return window.done.x;
}
