/* A few functions of floats, written out so that the library needs no -lm. Not public. */
#ifndef MLPBP_FLOATS_H
#define MLPBP_FLOATS_H

#include "mlpbp_chip.h"

#ifdef __AVR__ /* whose compiler always links these, in assembly */
#include <math.h>
#define mlpbp_sqrt sqrtf
#define mlpbp_times_power_of_two ldexpf
#define mlpbp_long_to_float(value) ((float)(value))
#else

/* Of 0 or a normal float above it, rounded to the nearest. */
float mlpbp_sqrt(float value);

/* The power is from -126 to 127. Without an FPU, it is quicker to add it to the exponent. */
static inline float mlpbp_times_power_of_two(float value, int power) {
#ifndef MLPBP_FPU
    const uint32_t bits = (mlpbp_float){value}.bits;
    const int exponent = (int)(bits << 1 >> 24);
    if (exponent > 0 && exponent + power > 0 && exponent + power < 255)
        return (mlpbp_float){.bits = bits + ((uint32_t)power << 23)}.number;
#endif
    return value * (mlpbp_float){.bits = (uint32_t)(power + 127) << 23}.number;
}

/* The same as a cast, which a Cortex-M0+ would do by way of doubles. */
float mlpbp_long_to_float(uint64_t value);

#endif
#endif
