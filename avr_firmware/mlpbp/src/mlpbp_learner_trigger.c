/* The learner's thresholds, which follow the noise at rest and the size of each movement. */
#include "mlpbp_learner_internal.h"

enum {
    FIRST_STEPS = 16, /* between the first rows, which measure the noise */
    NOISE_ONE = 512,  /* a step of 1, in learner->noise */
    NOISE_ROWS = 32,  /* after those, the noise follows about so many of the latest rows at rest */
    NOISES = 6,       /* a move is more than so many usual steps, */
    RANGE_SHARE = 16, /* and more than this part of the movement's range: a hand is never still */
};

static uint16_t difference_of(int16_t a, int16_t b) {
    return a > b ? (uint16_t)((uint16_t)a - (uint16_t)b) : (uint16_t)((uint16_t)b - (uint16_t)a);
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
        if (moving) {
            const mlpbp_size_sums *size = mlpbp_size_of(&learner->features, column);
            const uint16_t share = difference_of(size->greatest, size->least) / RANGE_SHARE;
            if (share > threshold)
                threshold = share;
        }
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
