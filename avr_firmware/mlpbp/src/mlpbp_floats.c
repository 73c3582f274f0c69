/* The functions of mlpbp_floats.h. */
#include "mlpbp_floats.h"

#ifndef __AVR__

float mlpbp_long_to_float(uint64_t value) {
    uint32_t high = (uint32_t)(value >> 32), low = (uint32_t)value;
    int power = 0;
    for (; high > 0; high >>= 4, power += 4) {
        const bool loses_some = (low & 15) > 0; /* the last bit remembers that, for rounding */
        low = high << 28 | low >> 4 | loses_some;
    }
    return mlpbp_times_power_of_two((float)low, power);
}

#endif
#if defined(__arm__) && defined(__ARM_FP) && __ARM_FP & 4

float mlpbp_sqrt(float value) {
    __asm__("vsqrt.f32 %0, %0" : "+t"(value));
    return value;
}

#elif !defined(__AVR__)

/* The exponent is halved, and the mantissa's root is found a bit at a time, as in long division. */
float mlpbp_sqrt(float value) {
    const uint32_t bits = (mlpbp_float){value}.bits;
    if (bits == 0)
        return 0;
    const uint32_t exponent = (bits >> 23) + 127;
    uint32_t rest = ((bits & 0x7FFFFF) | 0x800000) << (1 + exponent % 2);
    uint32_t twice_root = 0;
    for (uint32_t bit = 1u << 24; bit > 0; bit >>= 1, rest <<= 1) {
        const uint32_t trial = twice_root + bit;
        if (trial <= rest) {
            rest -= trial;
            twice_root = trial + bit;
        }
    }
    const uint32_t mantissa = (twice_root + 2) >> 2; /* its unwritten 1 adds to the exponent */
    return (mlpbp_float){.bits = ((exponent / 2 - 1) << 23) + mantissa}.number;
}

#endif
