/* The float sigmoid, to within 3e-6. It interpolates in integers, since exp() alone would cost
 * more than all the rest of a neuron's work on a chip without floating-point hardware. */
#include <math.h>

#include "mlpbp_f32_kernels.h"

#define ONE ((uint32_t)1 << 21)

#ifdef MLPBP_ASSEMBLY
typedef __uint24 table_entry; /* saves a quarter of the flash */
#else
typedef uint32_t table_entry;
#endif

/* ONE / (1 + exp(i / 16)), rounded. */
const table_entry mlpbp_f32_sigmoid_table[258] MLPBP_IN_FLASH = {
    1048576, 1015819, 983125, 950559, 918182, 886056, 854240, 822790, 791760, 761202, 731162,
    701685,  672811,  644576, 617014, 590150, 564011, 538616, 513981, 490118, 467036, 444741,
    423233,  402512,  382574, 363412, 345016, 327376, 310477, 294306, 278846, 264079, 249987,
    236549,  223746,  211558, 199962, 188939, 178466, 168522, 159086, 150138, 141656, 133620,
    126011,  118809,  111995, 105551, 99459,  93703,  88264,  83129,  78280,  73704,  69386,
    65313,   61472,   57851,  54437,  51219,  48187,  45331,  42640,  40106,  37720,  35473,
    33358,   31367,   29494,  27730,  26071,  24510,  23041,  21660,  20360,  19138,  17988,
    16907,   15891,   14935,  14036,  13191,  12396,  11650,  10947,  10287,  9667,   9084,
    8536,    8021,    7536,   7081,   6654,   6252,   5874,   5519,   5185,   4872,   4577,
    4301,    4041,    3796,   3567,   3351,   3148,   2958,   2779,   2611,   2453,   2304,
    2165,    2034,    1911,   1795,   1686,   1584,   1488,   1398,   1314,   1234,   1159,
    1089,    1023,    961,    903,    848,    797,    749,    703,    661,    621,    583,
    548,     515,     483,    454,    427,    401,    376,    354,    332,    312,    293,
    275,     259,     243,    228,    215,    202,    189,    178,    167,    157,    147,
    139,     130,     122,    115,    108,    101,    95,     89,     84,     79,     74,
    70,      65,      61,     58,     54,     51,     48,     45,     42,     40,     37,
    35,      33,      31,     29,     27,     26,     24,     23,     21,     20,     19,
    18,      17,      16,     15,     14,     13,     12,     11,     11,     10,     9,
    9,       8,       8,      7,      7,      6,      6,      6,      5,      5,      5,
    4,       4,       4,      4,      3,      3,      3,      3,      3,      3,      2,
    2,       2,       2,      2,      2,      2,      2,      1,      1,      1,      1,
    1,       1,       1,      1,      1,      1,      1,      1,      1,      1,      1,
    1,       1,       0,      0,      0,      0,      0,      0,      0,      0,      0,
    0,       0,       0,      0,      0,
};

#ifndef MLPBP_ASSEMBLY

/* Both are below 65,536. */
static MLPBP_IN_LINE unsigned times_fraction(unsigned value, unsigned fraction) {
    return (unsigned)(((uint32_t)value * fraction + 0x8000) >> 16);
}

/* ONE / (1 + exp(place / 2^20)), by a parabola through three entries from the one before it.
 * The falls between entries fit in 16 bits, so an AVR reads no more of the later two. */
static MLPBP_IN_LINE uint32_t interpolated(uint32_t place) {
    const table_entry *entry = &mlpbp_f32_sigmoid_table[place >> 16];
    const unsigned fraction = (uint16_t)place;
    const uint32_t first = MLPBP_FROM_FLASH(dword, entry);
    const unsigned second = MLPBP_FROM_FLASH(word, entry + 1);
    const unsigned next_fall = second - MLPBP_FROM_FLASH(word, entry + 2);
    unsigned fall = (unsigned)first - second;
    if (fall > next_fall)
        fall += times_fraction((fall - next_fall) / 2, 0xFFFF - fraction);
    return first - times_fraction(fall, fraction);
}

#ifdef MLPBP_FPU
float mlpbp_f32_sigmoid(float z) {
    const float size = __builtin_fabsf(z);
    if (size < 16) {
        const uint32_t y = interpolated((uint32_t)(int32_t)(size * (1 << 20)));
        return (float)(int32_t)(z < 0 ? y : ONE - y) * (1.0f / ONE);
    }
    return isnan(z) ? z : z < 0 ? 0 : 1; /* NaN stays NaN, so that divergence shows */
}
#else
enum { SIZE_BITS = 0x7FFF, SIXTEEN = 0x4180 }; /* in a float's upper half */

/* The same, with the signs and the powers of two taken from the floats' bits. */
float mlpbp_f32_sigmoid(float z) {
    mlpbp_float parts = {z};
    const bool negative = parts.half.upper > SIZE_BITS;
    parts.half.upper &= SIZE_BITS;
    if (parts.half.upper >= SIXTEEN)
        return isnan(z) ? z : negative ? 0 : 1;
    parts.half.upper += 20 * MLPBP_DOUBLING;
    const uint32_t y = interpolated((uint32_t)parts.number);
    return mlpbp_halved((float)(negative ? y : ONE - y), 21);
}
#endif

float mlpbp_f32_tanh(float z) {
    return 2 * mlpbp_f32_sigmoid(2 * z) - 1;
}

#endif
