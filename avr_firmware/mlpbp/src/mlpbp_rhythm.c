/* The rhythm of a signal. A band is the mean difference within pairs of rows. The pairs' means make
 * the next band's rows, so each band is an octave lower. Here they are kept as sums.
 */
#include <stdlib.h>

#include "mlpbp_family.h"

enum { BANDS = MLPBP_RHYTHM_FEATURES };

static void rhythm_begin(const mlpbp_features *features, void *sums, const int16_t *row) {
    for (uint16_t left = features->columns; left > 0; left--) {
        mlpbp_band *const bands = sums;
        bands[0].first = *row++;
        for (mlpbp_band *band = bands; band != bands + BANDS; band++)
            band->differences = 0;
        sums = MLPBP_NEXT_COLUMN(features, sums);
    }
}

#ifndef MLPBP_ASSEMBLY
/* Bit k of the count of earlier rows tells whether band k has the first half of a pair. */
static MLPBP_IN_LINE void add_to_bands(mlpbp_band *band, int32_t value, unsigned earlier_rows) {
    const mlpbp_band *const last = band + BANDS - 1;
    for (; earlier_rows % 2 == 1; earlier_rows /= 2, band++) {
        band->differences += (uint32_t)labs(value - band->first);
        if (band == last)
            return;
        value += band->first;
    }
    band->first = value;
}

static void mlpbp_rhythm_add(const mlpbp_features *features, void *sums, const int16_t *row) {
    const int16_t *const end = row + features->columns;
    const size_t stride = features->stride;
    const unsigned earlier_rows = features->rows;
    do {
        add_to_bands(sums, *row, earlier_rows);
        sums = (uint8_t *)sums + stride;
    } while (++row != end);
}
#else /* in mlpbp_rhythm_avr.S */
void mlpbp_rhythm_add(const mlpbp_features *features, void *sums, const int16_t *row);
MLPBP_CHECK_OFFSET(mlpbp_band, differences, 3);
#endif

static void rhythm_finish(const mlpbp_features *features, void *sums) {
    float per_pair[BANDS]; /* band k's rows are sums of 2^k readings, and should be their means */
    for (uint8_t k = 0; k < BANDS; k++) {
        const uint16_t pairs = features->rows >> (k + 1);
        per_pair[k] = pairs > 0 ? 1.0f / (uint16_t)(pairs << k) : 0;
    }
    for (uint16_t left = features->columns; left > 0; left--) {
        const mlpbp_band *bands = sums;
        mlpbp_feature *found = sums;
        for (uint8_t k = 0; k < BANDS; k++)
            found[k] = (float)bands[k].differences * per_pair[k];
        sums = MLPBP_NEXT_COLUMN(features, sums);
    }
}

static void rhythm_halve(const mlpbp_features *features, void *sums, uint8_t times) {
    (void)features;
    mlpbp_band *const bands = sums;
    for (mlpbp_band *band = bands; band != bands + BANDS; band++) {
        band->first = mlpbp_shifted(band->first, times);
        band->differences = mlpbp_shifted_unsigned(band->differences, times);
    }
}

const mlpbp_family mlpbp_rhythm = {
    .bytes = sizeof(mlpbp_rhythm_sums),
    .count = BANDS,
    .levels = 0,
    .begin = rhythm_begin,
    .add = mlpbp_rhythm_add,
    .finish = rhythm_finish,
    .halve = rhythm_halve,
};
