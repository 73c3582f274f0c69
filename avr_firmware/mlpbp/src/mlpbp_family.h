/* What a family of features does. Not public.
 *
 * A new family is one file that defines an mlpbp_family, with its sums declared in mlpbp_signal.h.
 */
#ifndef MLPBP_FAMILY_H
#define MLPBP_FAMILY_H

#include "mlpbp_internal.h"
#include "mlpbp_signal.h"

/* `sums` are the family's own for the first column, and MLPBP_NEXT_COLUMN leads to the others. A
 * family may read those of the families before it. `features->rows` counts the earlier rows. */
struct mlpbp_family {
    uint8_t bytes;  /* of its sums, which must have room for its features as floats */
    uint8_t count;  /* of its features */
    uint8_t levels; /* a bit for each feature that rises by 1 when all readings do */
    void (*begin)(const mlpbp_features *features, void *sums, const int16_t *first_row);
    void (*add)(const mlpbp_features *features, void *sums, const int16_t *row);
    void (*finish)(const mlpbp_features *features, void *sums); /* replaces them by its features */
    /* For one column: as if each reading so far had been halved so many times, up to 25. */
    void (*halve)(const mlpbp_features *features, void *sums, uint8_t times);
};

/* A float that lies where sums were. */
typedef float __attribute__((may_alias)) mlpbp_feature;

/* value >> times. An AVR shifts one bit at a time, so whole bytes go first. */
int32_t mlpbp_shifted(int32_t value, uint8_t times);
uint32_t mlpbp_shifted_unsigned(uint32_t value, uint8_t times);

#define MLPBP_NEXT_COLUMN(features, sums) ((void *)((uint8_t *)(sums) + (features)->stride))

/* Give a row to every family, and count it. */
static inline __attribute__((always_inline)) void mlpbp_families_add(mlpbp_features *features,
                                                                     const int16_t *row) {
    const mlpbp_family *const *next = features->families;
    uint8_t *sums = features->sums;
    for (uint8_t left = features->family_count; left > 0; left--) {
        const mlpbp_family *family = *next++;
        uint8_t *const own = sums;
        sums += family->bytes;
        if (features->rows > 0)
            family->add(features, own, row);
        else
            family->begin(features, own, row);
    }
    features->rows++;
}

/* mlpbp_features_add_floats, for a row that is known to be finite. */
void mlpbp_features_add_finite(mlpbp_features *features, const float *row);

/* Where the assembly finds a field: this fails to compile if it lies elsewhere. */
#define MLPBP_CHECK_OFFSET(type, field, offset)                                                    \
    typedef char type##_##field##_is_in_place[offsetof(type, field) == (offset) ? 1 : -1]

#endif
