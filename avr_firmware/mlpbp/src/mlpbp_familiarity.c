/* Familiarity: the squared distance of a sample from a class's mean, in that class's deviations. */
#include "mlpbp_floats.h"
#include "mlpbp_signal.h"

enum { WILD = 8 }; /* times the limit, which is nearly three times as many deviations */
#define NO_LIMIT 0x3FFFFFFFUL

uint32_t mlpbp_distance(const int16_t *x, const int16_t *means, const uint8_t *weights,
                        uint16_t count) {
    uint32_t distance = 0;
    for (; count > 0; count--)
        distance += mlpbp_squared_steps(*x++, *means++, *weights++);
    return distance;
}

#ifndef MLPBP_ASSEMBLY /* which is in mlpbp_familiarity_avr.S */
uint32_t mlpbp_distance_in_flash(const int16_t *x, const int16_t *means, const uint8_t *weights,
                                 uint16_t count) {
    uint32_t distance = 0;
    for (uint16_t i = 0; i < count; i++) {
        const int16_t mean = (int16_t)MLPBP_FROM_FLASH(word, &means[i]);
        distance += mlpbp_squared_steps(x[i], mean, MLPBP_FROM_FLASH(byte, &weights[i]));
    }
    return distance;
}
#endif

float mlpbp_strangeness(uint32_t distance, uint32_t limit) {
    return mlpbp_sqrt((float)distance / (float)(limit > 0 ? limit : 1));
}

/* A limit that took in a faulty reading would take in nearly everything. An input at the end of
 * q16's range is a sign of one even where, among many inputs, it adds little to the distance. */
static bool is_wild(uint32_t limit, uint32_t distance, const int16_t *x, uint16_t count) {
    for (uint16_t i = 0; i < count; i++)
        if (x[i] == INT16_MAX || x[i] == INT16_MIN)
            return true;
    return distance / WILD > limit;
}

uint32_t mlpbp_widened(uint32_t limit, uint32_t distance, const int16_t *x, uint16_t count) {
    if (distance <= limit || is_wild(limit, distance, x, count))
        return limit;
    const uint32_t wider = distance + distance / 4;
    return wider < NO_LIMIT ? wider : NO_LIMIT;
}
