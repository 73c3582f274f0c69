/* The learner's scaling, and the distances between scaled samples.
 *
 * An input is a value's distance from its centre, in units of its spread within a class. So a value
 * that is steady within each class counts for much, and one that is only noise for little. All is
 * in whole numbers, so that umlp gets the same.
 */
#include "mlpbp_learner_internal.h"

enum {
    FINE = 16,          /* means and spreads are in 16ths of a value's unit */
    ENOUGH_TO_TRIM = 8, /* lessons of a class */
    GAIN_BITS = 5,      /* a gain's fractional bits */
    SPREAD_X = 1024,    /* one spread as an input: a quarter, in q16 */
    STEPS_WEIGHT = 128  /* makes a spread 32 steps of a distance, whose terms stop at 8 spreads */
};

/* Where one value lies in every lesson. */
typedef struct {
    uint16_t column_start;
    uint8_t k;
} value_place;

static uint32_t fine_value(const mlpbp_learner *learner, uint8_t class_index, uint8_t number,
                           value_place place) {
    const uint8_t *lesson = mlpbp_lesson_at(learner, class_index, number);
    return (uint32_t)FINE * mlpbp_lesson_value(learner, lesson + place.column_start, place.k);
}

static uint32_t gap_between(uint32_t a, uint32_t b) {
    return a > b ? a - b : b - a;
}

/* A value's mean in a class, and its mean distance from that. The least and the greatest are left
 * out where there are enough, so that one faulty reading does not spoil the scaling. */
static uint32_t class_mean(const mlpbp_learner *learner, uint8_t class_index, value_place place,
                           uint32_t *spread) {
    const uint8_t count = learner->counts[class_index];
    const bool trimmed = count >= ENOUGH_TO_TRIM;
    const uint8_t kept = trimmed ? count - 2 : count;
    uint32_t sum = 0, least = UINT32_MAX, greatest = 0;
    for (uint8_t number = 0; number < count; number++) {
        const uint32_t value = fine_value(learner, class_index, number, place);
        sum += value;
        least = value < least ? value : least;
        greatest = value > greatest ? value : greatest;
    }
    const uint32_t mean = (trimmed ? sum - least - greatest : sum) / kept;
    uint32_t gaps = 0;
    for (uint8_t number = 0; number < count; number++)
        gaps += gap_between(fine_value(learner, class_index, number, place), mean);
    *spread = (trimmed ? gaps - (greatest - least) : gaps) / kept;
    return mean;
}

static void fit_value(mlpbp_learner *learner, uint8_t first, uint8_t end, value_place place,
                      uint16_t input) {
    uint32_t means = 0, within = 0, between = 0, spread;
    uint8_t taught = 0;
    for (uint8_t class_index = first; class_index < end; class_index++) {
        if (learner->counts[class_index] > 0) {
            means += class_mean(learner, class_index, place, &spread);
            within += spread;
            taught++;
        }
    }
    const uint32_t centre = means / taught;
    for (uint8_t class_index = first; class_index < end && taught > 1; class_index++)
        if (learner->counts[class_index] > 0)
            between += gap_between(class_mean(learner, class_index, place, &spread), centre);

    /* A few lessons may agree by chance. So a quarter of the spread between the classes counts too,
     * and one unit of the value itself. */
    spread = (within + between / 4) / taught + FINE;
    const uint32_t gain = ((uint32_t)SPREAD_X * FINE << GAIN_BITS) / spread;
    learner->centres[input] = (uint16_t)((centre + FINE / 2) / FINE);
    learner->gains[input] = gain > 0 ? (uint16_t)gain : 1;
}

void mlpbp_learner_fit_scaling(mlpbp_learner *learner, uint8_t first, uint8_t end) {
    const uint8_t values = (uint8_t)MLPBP_COLUMN_INPUTS(learner->kind);
    value_place place = {0, 0};
    for (uint16_t input = 0; input < learner->inputs;) {
        for (place.k = 0; place.k < values; place.k++)
            fit_value(learner, first, end, place, input++);
        place.column_start += (uint16_t)MLPBP_COLUMN_BYTES(learner->kind);
    }
}

void mlpbp_learner_scale(const mlpbp_learner *learner, const uint8_t *lesson, int16_t *x) {
    const uint8_t values = (uint8_t)MLPBP_COLUMN_INPUTS(learner->kind);
    const uint8_t column_bytes = (uint8_t)MLPBP_COLUMN_BYTES(learner->kind);
    const uint16_t *centres = learner->centres, *gains = learner->gains;
    for (uint8_t left = learner->columns; left > 0; left--, lesson += column_bytes) {
        for (uint8_t k = 0; k < values; k++) {
            const uint16_t value = mlpbp_lesson_value(learner, lesson, k), centre = *centres++;
            const uint16_t gap = value > centre ? value - centre : centre - value;
            const uint32_t product = mlpbp_times(gap, *gains++);
            int16_t size = INT16_MAX;
            if (product < (uint32_t)INT16_MAX << GAIN_BITS)
                size = (int16_t)(product << (8 - GAIN_BITS) >> 8); /* quicker for an AVR */
            *x++ = value > centre ? size : -size;
        }
    }
}

uint32_t mlpbp_learner_nearest(const mlpbp_learner *learner, uint8_t class_index,
                               const uint8_t *except) {
    uint32_t least = MLPBP_FAR;
    for (uint8_t number = 0; number < learner->counts[class_index]; number++) {
        const uint8_t *lesson = mlpbp_lesson_at(learner, class_index, number);
        if (lesson == except)
            continue;
        mlpbp_learner_scale(learner, lesson, learner->other_x);
        uint32_t distance = 0;
        for (uint16_t i = 0; i < learner->inputs; i++)
            distance += mlpbp_squared_steps(learner->x[i], learner->other_x[i], STEPS_WEIGHT);
        if (distance < least)
            least = distance;
    }
    return least;
}
