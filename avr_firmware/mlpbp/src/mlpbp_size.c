/* The size of a signal: its mean, its deviation, its extremes, and its mean step from row to row.
 */
#include <stdlib.h>

#include "mlpbp_family.h"
#include "mlpbp_floats.h"

static void size_begin(const mlpbp_features *features, void *sums, const int16_t *row) {
    for (uint16_t left = features->columns; left > 0; left--) {
        mlpbp_size_sums *size = sums;
        const int16_t reading = *row++;
        size->least = size->greatest = size->last = reading;
        size->sum = reading;
        size->steps = 0;
        size->squares = (uint32_t)((int32_t)reading * reading);
        size->carries = 0;
        sums = MLPBP_NEXT_COLUMN(features, sums);
    }
}

#ifndef MLPBP_ASSEMBLY
static MLPBP_IN_LINE void add_reading(mlpbp_size_sums *size, int32_t reading) {
    int32_t step = reading - size->last;
    size->last = (int16_t)reading;
    if (step < 0) { /* a reading that falls can only be a new least */
        step = -step;
        if (reading < size->least)
            size->least = (int16_t)reading;
    } else if (reading > size->greatest) {
        size->greatest = (int16_t)reading;
    }
    size->steps += (uint32_t)step;
    size->sum += reading;
    const uint32_t square = (uint32_t)(reading * reading);
    size->squares += square;
    if (size->squares < square)
        size->carries++;
}

void mlpbp_size_add(const mlpbp_features *features, void *sums, const int16_t *row) {
    const int16_t *const end = row + features->columns;
    const size_t stride = features->stride;
    do {
        add_reading(sums, *row);
        sums = (uint8_t *)sums + stride;
    } while (++row != end);
}

/* The variance times the square of the rows. In whole numbers, a large mean costs no precision. */
static uint64_t mlpbp_size_spread(const mlpbp_size_sums *size, uint32_t abs_sum, uint16_t rows) {
    const uint64_t squares = ((uint64_t)size->carries << 32 | size->squares) * rows;
    const uint64_t squared_sum = (uint64_t)abs_sum * abs_sum;
    return squares > squared_sum ? squares - squared_sum : 0; /* less only by rounding in `halve` */
}
#else /* both are in mlpbp_size_avr.S */
uint64_t mlpbp_size_spread(const mlpbp_size_sums *size, uint32_t abs_sum, uint16_t rows);
MLPBP_CHECK_OFFSET(mlpbp_size_sums, squares, 16);
#endif

static void size_finish(const mlpbp_features *features, void *sums) {
    const uint16_t rows = features->rows;
    const float per_row = 1.0f / rows;
    const float per_step = rows > 1 ? 1.0f / (uint16_t)(rows - 1) : 0;
    for (uint16_t left = features->columns; left > 0; left--) {
        const mlpbp_size_sums *size = sums;
        const int16_t least = size->least, greatest = size->greatest;
        const uint64_t spread = mlpbp_size_spread(size, (uint32_t)labs(size->sum), rows);
        mlpbp_feature *found = sums; /* each takes the place of sums that are done with */
        found[1] = mlpbp_sqrt(mlpbp_long_to_float(spread)) * per_row;
        found[0] = (float)size->sum * per_row;
        found[4] = (float)size->steps * per_step;
        found[2] = least;
        found[3] = greatest;
        sums = MLPBP_NEXT_COLUMN(features, sums);
    }
}

/* The extremes are left alone, as those of floats are kept exactly in mlpbp_units.c. */
static void size_halve(const mlpbp_features *features, void *sums, uint8_t times) {
    (void)features;
    mlpbp_size_sums *size = sums;
    size->last = (int16_t)mlpbp_shifted(size->last, times);
    size->sum = mlpbp_shifted(size->sum, times);
    size->steps = mlpbp_shifted_unsigned(size->steps, times);
    for (; times > 0 && size->carries > 0; times--) {
        size->squares = size->squares >> 2 | (uint32_t)(uint8_t)(size->carries << 6) << 24;
        size->carries >>= 2;
    }
    size->squares = times < 16 ? mlpbp_shifted_unsigned(size->squares, 2 * times) : 0;
}

const mlpbp_family mlpbp_size = {
    .bytes = sizeof(mlpbp_size_sums),
    .count = MLPBP_SIZE_FEATURES,
    .levels = 1, /* the mean */
    .begin = size_begin,
    .add = mlpbp_size_add,
    .finish = size_finish,
    .halve = size_halve,
};
