/* ---- None of these ---- */

#if F32
static int16_t in_q16(input x) {
    const float steps = x * MLPBP_Q16_ONE;
    return steps >= INT16_MAX ? INT16_MAX : steps > INT16_MIN ? (int16_t)lroundf(steps) : INT16_MIN;
}

#elif INT8
static int16_t in_q16(input x) {
    return mlpbp_saturate(((x - INPUT_ZERO) * INT32_C($byte_step) + $byte_half) >> $byte_shift);
}

#endif
/* The squared distance of the latest inputs from a class's mean, in that class's deviations. */
MLPBP_OWN_REGISTERS static uint32_t distance_from(int index) {
    const input *x = $room;
    uint32_t distance = 0;
    for (int i = index * INPUTS; i < (index + 1) * INPUTS; i++) {
#if Q16
        const int16_t value = *x++;
#else
        const int16_t value = in_q16(*x++);
#endif
        const int16_t mean = (int16_t)MLPBP_FROM_FLASH(word, &usual_means[i]);
        const uint16_t rise = (uint16_t)((uint16_t)value - (uint16_t)mean);
        const uint16_t apart = value < mean ? (uint16_t)-rise : rise;
        const uint8_t weight = MLPBP_FROM_FLASH(byte, &usual_weights[i]);
        const uint16_t steps = (uint16_t)((mlpbp_uint24)apart * weight >> 8) >> 4;
        distance += steps < 255 ? (uint16_t)(steps * steps) : 255u * 255;
    }
    return distance;
}

static bool is_familiar(uint32_t distance, int index) {
#if LEARNS
    if (distance <= taught_limits[index])
        return true;
#endif
    return distance <= MLPBP_FROM_FLASH(dword, &usual_limits[index]);
}

static int if_familiar(int index) {
    return is_familiar(distance_from(index), index) ? index : MODEL_UNFAMILIAR;
}
