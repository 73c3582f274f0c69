/* ---- The window ---- */

/* The features and the network's inputs take the tallies' place: an Uno has no room for all. */
static union {
    tally tallies[MODEL_COLUMNS];
    whole_tally whole_tallies[MODEL_COLUMNS];
    struct {
        float features[MODEL_INPUTS];
        $input_type x[MODEL_INPUTS];
    } done;
} window;
static uint16_t rows, whole_rows; /* so far; a row of one kind ends a window of the other */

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
    whole_rows = 0;
    if (++rows < MODEL_WINDOW)
        return NULL;
    for (int i = 0; i < MODEL_COLUMNS; i++)
        summarise(&window.tallies[i], &window.done.features[5 * i]);
    model_restart();
    return window.done.features;
}

const float *model_add_whole(const int16_t *readings) {
    whole_tally *const tallies = window.whole_tallies;
    if (whole_rows == 0)
        begin_whole(tallies, readings);
    model_window_count_whole(tallies, readings, MODEL_COLUMNS);
    rows = 0;
    if (++whole_rows < MODEL_WINDOW)
        return NULL;
    for (int i = 0; i < MODEL_COLUMNS; i++)
        summarise_whole(&tallies[i], &window.done.features[5 * i]);
    model_restart();
    return window.done.features;
}

void model_restart(void) {
    rows = whole_rows = 0;
}

$input_type *model_window_room(void) {
    model_restart();
    return window.done.x;
}
