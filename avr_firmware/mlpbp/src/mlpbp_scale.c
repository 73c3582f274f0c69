/* The plain twin of mlpbp_scale_avr.S. mlpbp_scale.h explains the lines. */
#include "mlpbp_dsp.h"

#ifndef MLPBP_ASSEMBLY

#ifdef __AVR__
#define LINE_AT(type, address) ((const type *)memcpy_P(&(type){0}, address, sizeof(type)))
#else
#define LINE_AT(type, address) (address)
#endif

/* A float is a sign, 8 bits of exponent, and 23 of mantissa after an unwritten 1. */
static MLPBP_IN_LINE uint16_t level_of_float(const float *reading, const mlpbp_float_line *line) {
    const uint32_t bits = (mlpbp_float){*reading}.bits;
    const int32_t order = mlpbp_ordered((int32_t)bits);
    if (order < line->low)
        return 0;
    if (order > line->high)
        return order > (int32_t)MLPBP_INFINITY << 16 ? 0 : UINT16_MAX;
    const unsigned places = (unsigned)(bits << 1 >> 24) - line->exponent; /* before the point */
    const uint32_t mantissa = (bits << 8 | 0x80000000u) >> 8;
    const uint32_t units = places < 24   ? mantissa >> (24 - places)
                           : places < 48 ? mantissa << (places - 24)
                                         : 0;
    const uint32_t along = ((order < 0 ? -units : units) - line->origin) << 8 >> 8;
    const uint32_t high = (along >> 8) * line->slope >> 8;
    return (uint16_t)((along + high + ((along & 255) * (line->slope >> 8) >> 8)) >> 8);
}

/* `rough` leaves out the product of the two lowest bytes, which is less than a level. */
static MLPBP_IN_LINE uint16_t level_of_whole(int16_t reading, const mlpbp_whole_line *line,
                                             bool rough) {
    if (reading < line->low)
        return 0;
    const uint32_t along = (uint32_t)((int32_t)reading - line->low) << (line->start & 1 ? 8 : 0);
    if (along > UINT16_MAX)
        return UINT16_MAX;
    const uint32_t high = (along >> 8) * line->slope;
    const uint32_t low = (along & 255) * (rough ? line->slope >> 8 << 8 : line->slope) >> 8;
    const uint32_t level = line->start + high + low;
    return (high | level) >> 24 ? UINT16_MAX : (uint16_t)(level >> 8);
}

/* Where an FPU has scaled the row first, only what it could not do is left. A model that an earlier
 * release exported into the same folder has no `slopes`. */
static MLPBP_IN_LINE bool is_left_to_do(const float *reading, const mlpbp_float_line *line) {
#ifdef MLPBP_DSP_FPU
    const bool is_nan = (mlpbp_float){*reading}.bits << 1 > (uint32_t)MLPBP_INFINITY << 17;
    return is_nan || line->per_unit == MLPBP_DISTANT || line->slopes == 0;
#else
    (void)reading, (void)line;
    return true;
#endif
}

void mlpbp_q16_scale(const float *readings, const mlpbp_float_line *lines, int16_t *x,
                     uint16_t count) {
#ifdef MLPBP_DSP_FPU
    if (lines->slopes != 0 && mlpbp_dsp_q16_scale(readings, lines, x, count))
        return;
#endif
    const int16_t *const end = x + count;
    do {
        if (is_left_to_do(readings, lines))
            *x = (int16_t)(level_of_float(readings, LINE_AT(mlpbp_float_line, lines)) - 0x8000u);
        readings++;
        lines++;
    } while (++x != end);
}

void mlpbp_int8_scale(const float *readings, const mlpbp_float_line *lines, uint8_t *x,
                      uint16_t count) {
#ifdef MLPBP_DSP_FPU
    if (lines->slopes != 0 && mlpbp_dsp_int8_scale(readings, lines, x, count))
        return;
#endif
    const uint8_t *const end = x + count;
    do {
        if (is_left_to_do(readings, lines))
            *x = (uint8_t)(level_of_float(readings, LINE_AT(mlpbp_float_line, lines)) >> 8);
        readings++;
        lines++;
    } while (++x != end);
}

void mlpbp_q16_scale_whole(const int16_t *readings, const mlpbp_whole_line *lines, int16_t *x,
                           uint16_t count) {
    const int16_t *const end = x + count;
    do {
        *x++ = (int16_t)(level_of_whole(*readings++, LINE_AT(mlpbp_whole_line, lines), false) -
                         0x8000u);
        lines++;
    } while (x != end);
}

void mlpbp_int8_scale_whole(const int16_t *readings, const mlpbp_whole_line *lines, uint8_t *x,
                            uint16_t count) {
    const uint8_t *const end = x + count;
    do {
        *x++ = (uint8_t)(level_of_whole(*readings++, LINE_AT(mlpbp_whole_line, lines), true) >> 8);
        lines++;
    } while (x != end);
}

#endif
