/* The learner's thresholds, which follow the noise at rest and the size of each movement. */
#include "mlpbp_learner_internal.h"

enum {
    FIRST_STEPS = 16, /* between the first rows, which measure the noise */
    NOISE_ONE = 512,  /* a step of 1, in learner->noise */
    NOISE_ROWS = 32,  /* after those, the noise follows about so many of the latest rows at rest */
    NOISES = 6,       /* a move is more than so many usual steps */
};

static uint16_t difference_of(int16_t a, int16_t b) {
    return a > b ? (uint16_t)((uint16_t)a - (uint16_t)b) : (uint16_t)((uint16_t)b - (uint16_t)a);
}

/* A hand is never quite still after a movement. So the threshold rises to a sixth of the movement's
 * range, as long as that only doubles it, and always to a 16th. */
static uint32_t raised_threshold(uint32_t threshold, const mlpbp_size_sums *size) {
    const uint16_t range = difference_of(size->greatest, size->least);
    uint32_t raised = range / 6;
    if (raised > 2 * threshold)
        raised = 2 * threshold;
    if (raised < range / 16)
        raised = range / 16;
    return raised > threshold ? raised : threshold;
}

bool mlpbp_learner_set_thresholds(mlpbp_learner *learner, const int16_t *row) {
    uint16_t *thresholds = (uint16_t *)learner->trigger.thresholds;
    const bool measuring = learner->rows_heard <= FIRST_STEPS;
    const bool moving = learner->trigger.moves > 0;
    /* A movement that never ends is a new level of noise, as when the board has been picked up. */
    const bool endless = learner->features.rows > learner->trigger.longest;

    for (uint8_t column = 0; column < learner->columns; column++) {
        uint32_t *noise = &learner->noise[column];
        const uint32_t step = difference_of(row[column], learner->last_row[column]);
        learner->last_row[column] = row[column];

        uint32_t threshold = *noise * NOISES / NOISE_ONE + 2;
        if (moving)
            threshold = raised_threshold(threshold, mlpbp_size_of(&learner->features, column));
        thresholds[column] = threshold < UINT16_MAX ? (uint16_t)threshold : UINT16_MAX;

        if (measuring) {
            if (learner->rows_heard > 0)
                *noise += step * (NOISE_ONE / FIRST_STEPS);
        } else if (endless || (!moving && step <= threshold)) {
            *noise = *noise - *noise / NOISE_ROWS + step * (NOISE_ONE / NOISE_ROWS);
        }
    }
    if (measuring)
        learner->rows_heard++;
    return !measuring;
}
