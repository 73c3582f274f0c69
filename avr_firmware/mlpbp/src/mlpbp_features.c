/* Features: a stretch of rows as a few numbers. This file only passes the rows to the families. */
#include "mlpbp_family.h"

#ifdef MLPBP_ASSEMBLY
MLPBP_CHECK_OFFSET(mlpbp_features, columns, 0);
MLPBP_CHECK_OFFSET(mlpbp_features, rows, 2);
MLPBP_CHECK_OFFSET(mlpbp_features, stride, 4);
#endif

#ifdef __AVR__
int32_t mlpbp_shifted(int32_t value, uint8_t times) {
    for (; times >= 8; times -= 8)
        value >>= 8;
    return value >> times;
}

uint32_t mlpbp_shifted_unsigned(uint32_t value, uint8_t times) {
    for (; times >= 8; times -= 8)
        value >>= 8;
    return value >> times;
}
#endif

mlpbp_status mlpbp_features_init(mlpbp_features *features, const mlpbp_family *const *families,
                                 uint8_t family_count, uint16_t columns, void *arena, size_t size) {
    if (columns == 0 || family_count == 0 || families[0] != &mlpbp_size)
        return MLPBP_INVALID;
    uint16_t stride = 0;
    for (uint8_t k = 0; k < family_count; k++)
        stride += families[k]->bytes;
    if (stride > UINT8_MAX)
        return MLPBP_INVALID;
    if (size < (uint32_t)stride * columns)
        return MLPBP_NO_ROOM;
    *features = (mlpbp_features){.columns = columns,
                                 .stride = (uint8_t)stride,
                                 .family_count = family_count,
                                 .families = families,
                                 .sums = arena};
    return MLPBP_OK;
}

MLPBP_OWN_REGISTERS void mlpbp_families_begin(mlpbp_features *features, const int16_t *row) {
    features->rows = 0;
    uint8_t *sums = features->sums;
    for (uint8_t k = 0; k < features->family_count; k++) {
        features->families[k]->begin(features, sums, row);
        sums += features->families[k]->bytes;
    }
    features->rows = 1;
}

void mlpbp_features_add(mlpbp_features *features, const int16_t *row) {
    if (features->rows == 0 || features->from_units) {
        features->from_units = NULL; /* any rows of floats are forgotten */
        mlpbp_families_begin(features, row);
    } else if (features->rows < UINT16_MAX) {
        mlpbp_families_add(features, row);
    }
}

/* Each family has left its features at the start of its sums. This closes the gaps between them. */
MLPBP_OWN_REGISTERS static void close_gaps(const mlpbp_features *features) {
    const uint8_t *sums = features->sums;
    mlpbp_feature *to = features->sums;
    for (uint16_t columns = features->columns; columns > 0; columns--) {
        for (uint8_t k = 0; k < features->family_count; k++) {
            const mlpbp_family *family = features->families[k];
            const mlpbp_feature *from = (const void *)sums;
            for (uint8_t left = family->count; left > 0; left--)
                *to++ = *from++;
            sums += family->bytes;
        }
    }
}

float *mlpbp_features_finish(mlpbp_features *features) {
    if (features->rows == 0)
        return NULL;
    /* The last family goes first, as it may still need the sums of those before it. */
    uint8_t *sums = MLPBP_NEXT_COLUMN(features, features->sums);
    for (uint8_t k = features->family_count; k > 0; k--) {
        const mlpbp_family *family = features->families[k - 1];
        sums -= family->bytes;
        family->finish(features, sums);
    }
    if (features->from_units)
        features->from_units(features); /* which also closes the gaps */
    else if (features->family_count > 1)
        close_gaps(features);
    features->rows = 0;
    return features->sums;
}
