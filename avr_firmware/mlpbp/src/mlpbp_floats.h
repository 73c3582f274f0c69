/* Two functions of floats, written out so that the library needs no -lm. Not public. */
#ifndef MLPBP_FLOATS_H
#define MLPBP_FLOATS_H

#include "mlpbp_internal.h"

#ifdef __AVR__ /* whose compiler always links these, in assembly */
#include <math.h>
#define mlpbp_sqrt sqrtf
#define mlpbp_times_power_of_two ldexpf
#else

/* Of 0 or a normal float above it, rounded to the nearest. */
float mlpbp_sqrt(float value);

/* The power is from -126 to 128. */
static inline float mlpbp_times_power_of_two(float value, int power) {
    return value * (mlpbp_float){.bits = (uint32_t)(power + 127) << 23}.number;
}

#endif
#endif
