/* From raw readings to the inputs of q16 and int8, with no float arithmetic. For exported models.
 *
 * Each column has a straight line, which `mlpbp export` works out, from a reading to a level of 0
 * to 65,535. An input of q16 is the level less 32,768, and one of int8 is its high byte. Beyond the
 * line's ends the level stays at its limit, and a NaN gives 0. Counts are from 1.
 */
#ifndef MLPBP_SCALE_H
#define MLPBP_SCALE_H

#include "mlpbp_chip.h"

#ifdef __AVR__
typedef __uint24 mlpbp_uint24;
#else
typedef uint32_t mlpbp_uint24;
#endif

/* A float becomes a whole number of units, so small that one moves the level by 1 to 2 256ths.
 * Only its low 24 bits matter once the origin is taken away, which makes any offset harmless. */
typedef struct {
    int32_t low, high;   /* the line's ends, as mlpbp_ordered gives them */
    uint8_t exponent;    /* of the floats that lie between half a unit and one */
    mlpbp_uint24 origin; /* in units: where the level is 0 */
    uint16_t slope;      /* the 65,536ths of a 256th that a unit adds beyond its first 256th */
#if defined(MLPBP_FPU) && defined(__ARM_FEATURE_SIMD32)
    uint32_t per_unit; /* a float's bits: 1 / a unit, or MLPBP_DISTANT */
    uint32_t slopes;   /* the slope's low byte; and above it, 64 (256 + its high byte) */
#define MLPBP_FOR_DSP(exponent, slope, distant)                                                    \
    , (distant) ? MLPBP_DISTANT : (253u - (exponent)) << 23,                                       \
        (slope) % 256u | (256u + (slope) / 256u) << 22
#else
#define MLPBP_FOR_DSP(exponent, slope, distant)
#endif
} mlpbp_float_line;

/* A line is distant if its units do not all fit in an int32_t, or 1 / a unit in a float. */
#define MLPBP_DISTANT 0x7FC00000u /* a NaN */
#define MLPBP_FLOAT_LINE(low, high, exponent, origin, slope, distant)                              \
    {low, high, exponent, (mlpbp_uint24)(origin), slope MLPBP_FOR_DSP(exponent, slope, distant)}

typedef struct {
    int16_t low;        /* the line's lower end */
    mlpbp_uint24 start; /* the level there, in 256ths; odd if the line is steep */
    mlpbp_uint24 slope; /* in 65,536ths of a level; in 256ths if the line is steep */
} mlpbp_whole_line;

/* A float's bits as a number that rises with it, or the reverse. */
static inline int32_t mlpbp_ordered(int32_t bits) {
    return bits < 0 ? bits ^ INT32_MAX : bits;
}

/* The lines are MLPBP_IN_FLASH. `x` must not overlap the readings. */
void mlpbp_q16_scale(const float *readings, const mlpbp_float_line *lines, int16_t *x,
                     uint16_t count);
void mlpbp_int8_scale(const float *readings, const mlpbp_float_line *lines, uint8_t *x,
                      uint16_t count);
void mlpbp_q16_scale_whole(const int16_t *readings, const mlpbp_whole_line *lines, int16_t *x,
                           uint16_t count);
void mlpbp_int8_scale_whole(const int16_t *readings, const mlpbp_whole_line *lines, uint8_t *x,
                            uint16_t count);

/* In f32 the network sees (reading - offset) * scale. */
typedef struct {
    float offset, scale;
} mlpbp_scaling;

/* The columns are MLPBP_IN_FLASH. `x` may be the floats that are read. */
void mlpbp_f32_scale(const float *readings, const mlpbp_scaling *columns, float *x, uint16_t count);
void mlpbp_f32_scale_whole(const int16_t *readings, const mlpbp_scaling *columns, float *x,
                           uint16_t count);

#endif
