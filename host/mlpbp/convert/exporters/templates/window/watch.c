MLPBP_OWN_REGISTERS static bool moved$whole(const $reading *row) {
    static $reading anchor[MODEL_COLUMNS]; /* the last row that moved, or else the first */
    static bool anchored;
    for (int i = 0; i < MODEL_COLUMNS; i++) {
#if FLOATS
        const float change = fabsf(row[i] - anchor[i]);
        if (change > MLPBP_FROM_FLASH(float, &thresholds[i]) || !anchored) {
#else
        const uint16_t rise = (uint16_t)((uint16_t)row[i] - (uint16_t)anchor[i]);
        const uint16_t change = row[i] < anchor[i] ? (uint16_t)-rise : rise;
        if (change > MLPBP_FROM_FLASH(word, &thresholds_whole[i]) || !anchored) {
#endif
            const bool was_anchored = anchored;
            memcpy(anchor, row, sizeof anchor);
            anchored = true;
            return was_anchored;
        }
    }
    return false;
}

int model_listen$whole(const $reading *row) {
#if FLOATS
    if (!are_finite(row))
        return MODEL_WAITING;
#endif
    if (belongs(moved$whole(row)))
        model_gather$whole(row);
    return answer();
}
