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

/* value >> times, for fewer than 32. */
#ifdef __AVR__ /* which shifts one bit at a time, so that these move whole bytes first */
int32_t mlpbp_shifted(int32_t value, uint8_t times);
uint32_t mlpbp_shifted_unsigned(uint32_t value, uint8_t times);
#else
#define mlpbp_shifted(value, times) ((int32_t)(value) >> (times))
#define mlpbp_shifted_unsigned(value, times) ((uint32_t)(value) >> (times))
#endif

#define MLPBP_NEXT_COLUMN(features, sums) ((void *)((uint8_t *)(sums) + (features)->stride))

/* Give the first row to every family. */
void mlpbp_families_begin(mlpbp_features *features, const int16_t *row);

/* The same for a later one. The size always comes first, and is quicker to call by its name. */
void mlpbp_size_add(const mlpbp_features *features, void *sums, const int16_t *row);

static inline __attribute__((always_inline)) void mlpbp_families_add(mlpbp_features *features,
                                                                     const int16_t *row) {
    mlpbp_size_add(features, features->sums, row);
    if (features->family_count > 1) {
        const mlpbp_family *const *family = features->families + 1;
        uint8_t *sums = (uint8_t *)features->sums + sizeof(mlpbp_size_sums);
        for (uint8_t left = features->family_count - 1;; sums += (*family++)->bytes) {
            (*family)->add(features, sums, row);
            if (--left == 0)
                break;
        }
    }
    features->rows++;
}

/* mlpbp_features_add_floats, for a row that is known to be finite. */
void mlpbp_features_add_finite(mlpbp_features *features, const float *row);

/* Where the assembly finds a field: this fails to compile if it lies elsewhere. */
#define MLPBP_CHECK_OFFSET(type, field, offset)                                                    \
    typedef char type##_##field##_is_in_place[offsetof(type, field) == (offset) ? 1 : -1]

#endif
