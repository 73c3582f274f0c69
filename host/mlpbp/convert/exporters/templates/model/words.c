/* A column of words is one reading, but has an input for each word. `inputs` comes as zeros. */
static const $reading *spread$whole(const $reading *readings, $reading *inputs) {
    $reading *next = inputs;
    for (int i = 0; i < MODEL_INPUTS; i++) {
        const int words = MLPBP_FROM_FLASH(word, &word_counts[i]);
        const $reading reading = readings[i];
        if (words == 0)
            *next++ = reading;
        else if (reading >= 0 && reading < words && reading == (int)reading)
            next[(int)reading] = 1;
        next += words;
    }
    return inputs;
}
