/* Features from rows of floats.
 *
 * Float arithmetic would be too slow for an AVR. So each reading becomes a whole number of units,
 * less the column's first reading, which makes any offset harmless. The unit starts as a float's
 * last bit, and doubles whenever a change would not fit in 16 bits, which suits any scale. The
 * families then take the changes as they take any whole numbers.
 *
 * A float is a sign, 8 bits of exponent, and 23 of mantissa after an unwritten 1.
 */
#include "mlpbp_family.h"
#include "mlpbp_floats.h"
#include "mlpbp_q16_kernels.h"
#include "mlpbp_scale.h"

enum { FIRST_EXPONENT = 25 };     /* at least, so that a reading of 0 is 0 units */
enum { MOST_HALVINGS = 25 };      /* by then the readings so far are less than a unit */
enum { LEAST = 2, GREATEST = 3 }; /* among a column's features */

static int32_t bits_of(float number) {
    return (int32_t)(mlpbp_float){number}.bits;
}

static float float_of(int32_t bits) {
    return (mlpbp_float){.bits = (uint32_t)bits}.number;
}

static MLPBP_IN_LINE uint8_t exponent_in(int32_t bits) {
    const uint16_t upper = (uint16_t)((uint32_t)bits >> 16);
    return (uint8_t)((uint16_t)(upper << 1) >> 8);
}

/* To the nearest unit, which is the last bit of this exponent: the reading's own, or a higher. */
static MLPBP_IN_LINE int32_t in_units(int32_t bits, uint8_t exponent) {
    const uint8_t shift = (uint8_t)(exponent - exponent_in(bits));
    if (shift > 24)
        return 0;
    const uint32_t halves = (((uint32_t)bits & 0x7FFFFF) | 0x800000) << 1;
    const int32_t size = (int32_t)((mlpbp_shifted_unsigned(halves, shift) + 1) >> 1);
    return bits < 0 ? -size : size;
}

#ifndef MLPBP_ASSEMBLY
/* Store a reading's change. Gives 0, or else how often the unit must first be doubled. */
static MLPBP_IN_LINE uint8_t find_change(mlpbp_units *units, int32_t bits, int16_t *stored) {
    if (mlpbp_ordered(bits) < units->least)
        units->least = mlpbp_ordered(bits);
    if (mlpbp_ordered(bits) > units->greatest)
        units->greatest = mlpbp_ordered(bits);
    if (exponent_in(bits) > units->exponent)
        return (uint8_t)(exponent_in(bits) - units->exponent);
    int32_t change = in_units(bits, units->exponent) - units->first;
    uint8_t doublings = 0;
    for (; change != (int16_t)change; change >>= 1)
        doublings++;
    *stored = (int16_t)change;
    return doublings;
}

/* The same for `count` columns, from 1. It stops at one whose unit must be doubled, and stores how
 * often in place of its change. Gives the number of columns that are left. */
static uint16_t mlpbp_units_changes(mlpbp_units *units, const float *row, int16_t *changes,
                                    uint16_t count) {
    for (; count > 0; count--, changes++) {
        const uint8_t doublings = find_change(units++, bits_of(*row++), changes);
        if (doublings > 0) {
            *changes = doublings;
            break;
        }
    }
    return count;
}
#else /* in mlpbp_units_avr.S */
uint16_t mlpbp_units_changes(mlpbp_units *units, const float *row, int16_t *changes,
                             uint16_t count);
MLPBP_CHECK_OFFSET(mlpbp_units, exponent, 12);
#endif

/* False if no unit is large enough, as for 1e38. Such a reading counts only as an extreme. */
static bool double_unit(const mlpbp_features *features, uint16_t column, uint8_t doublings) {
    mlpbp_units *units = &features->units[column];
    if (doublings > UINT8_MAX - units->exponent)
        return false;
    units->exponent += doublings;
    const uint8_t halvings = doublings < MOST_HALVINGS ? doublings : (uint8_t)MOST_HALVINGS;
    units->first = (mlpbp_shifted(units->first * 2, halvings) + 1) >> 1;
    uint8_t *sums = (uint8_t *)features->sums + column * features->stride;
    for (uint8_t k = 0; k < features->family_count; k++) {
        features->families[k]->halve(features, sums, halvings);
        sums += features->families[k]->bytes;
    }
    return true;
}

MLPBP_OWN_REGISTERS static void choose_units(const mlpbp_features *features, const float *row) {
    mlpbp_units *units = features->units;
    for (uint16_t column = 0; column < features->columns; column++, units++) {
        const int32_t bits = bits_of(row[column]);
        const uint8_t exponent = exponent_in(bits);
        units->least = units->greatest = mlpbp_ordered(bits);
        units->exponent = exponent > FIRST_EXPONENT ? exponent : (uint8_t)FIRST_EXPONENT;
        units->first = in_units(bits, units->exponent);
        features->changes[column] = 0;
    }
}

/* Go on from the first of the `left` last columns, whose unit is too small. */
MLPBP_OWN_REGISTERS static void widen_units(const mlpbp_features *features, const float *row,
                                            uint16_t left) {
    while (left > 0) {
        uint16_t column = features->columns - left;
        if (!double_unit(features, column, (uint8_t)features->changes[column])) {
            features->changes[column++] = 0;
            left--;
        }
        if (left > 0)
            left = mlpbp_units_changes(&features->units[column], &row[column],
                                       &features->changes[column], left);
    }
}

/* From one family's features of the changes to those of the readings. */
MLPBP_OWN_REGISTERS static void convert(const mlpbp_family *family, const mlpbp_feature *from,
                                        mlpbp_feature *to, float first, int8_t power) {
    uint8_t levels = family->levels;
    for (uint8_t left = family->count; left > 0; left--, levels >>= 1) {
        float value = *from++;
        if (levels & 1)
            value += first;
        *to++ = mlpbp_times_power_of_two(value, power);
    }
}

static void from_units(const mlpbp_features *features) {
    const mlpbp_units *units = features->units;
    const uint8_t *sums = features->sums;
    mlpbp_feature *to = features->sums;
    for (uint16_t left = features->columns; left > 0; left--, units++) {
        const float first = (float)units->first;
        mlpbp_feature *const size = to;
        for (uint8_t k = 0; k < features->family_count; k++) {
            const mlpbp_family *family = features->families[k];
            convert(family, (const void *)sums, to, first, (int8_t)(units->exponent - 127 - 23));
            sums += family->bytes;
            to += family->count;
        }
        size[LEAST] = float_of(mlpbp_ordered(units->least));
        size[GREATEST] = float_of(mlpbp_ordered(units->greatest));
    }
}

mlpbp_status mlpbp_features_init_floats(mlpbp_features *features,
                                        const mlpbp_family *const *families, uint8_t family_count,
                                        uint16_t columns, void *arena, size_t size) {
    const mlpbp_status status =
        mlpbp_features_init(features, families, family_count, columns, arena, size);
    if (status != MLPBP_OK)
        return status;
    if (size < (uint32_t)(features->stride + MLPBP_FLOAT_BYTES) * columns)
        return MLPBP_NO_ROOM;
    features->units = (mlpbp_units *)((uint8_t *)arena + columns * features->stride);
    features->changes = (int16_t *)(features->units + columns);
    return MLPBP_OK;
}

/* For features that have no room for units. */
MLPBP_OWN_REGISTERS static void add_rounded(mlpbp_features *features, const float *row) {
    enum { UNIT_OF_ONE = 127 + 23, TOO_LARGE = 127 + 16 }; /* exponents */
    int16_t whole[features->columns];
    for (uint16_t column = 0; column < features->columns; column++) {
        const int32_t bits = bits_of(row[column]);
        const bool fits = exponent_in(bits) < TOO_LARGE;
        whole[column] = mlpbp_saturate(fits ? in_units(bits, UNIT_OF_ONE) : bits);
    }
    mlpbp_features_add(features, whole);
}

void mlpbp_features_add_finite(mlpbp_features *features, const float *row) {
    if (!features->units) {
        add_rounded(features, row);
        return;
    }
    if (features->rows == 0 || !features->from_units) {
        features->from_units = from_units;
        choose_units(features, row);
        mlpbp_families_begin(features, features->changes);
    } else if (features->rows < UINT16_MAX) {
        const uint16_t left =
            mlpbp_units_changes(features->units, row, features->changes, features->columns);
        if (left > 0)
            widen_units(features, row, left);
        mlpbp_families_add(features, features->changes);
    }
}

void mlpbp_features_add_floats(mlpbp_features *features, const float *row) {
    if (mlpbp_all_finite(row, features->columns))
        mlpbp_features_add_finite(features, row);
}
