/* Listening without a pause: a window of the latest eight blocks slides along the stream.
 *
 * A block is summed up by its size, of which the mean and the mean step are kept. A quarter of the
 * window is two blocks, and its activity is the square root of their mean step.
 */
#include "mlpbp_family.h"
#include "mlpbp_floats.h"

enum { BLOCKS = 8, QUARTERS = 4 };
enum { SIZE_MEAN = 0, SIZE_STEP = 4 }; /* among the size's features */

/* The first block also stands for those before it. */
static void fill_window(float *window, mlpbp_between *between, float mean, float step) {
    const float activity = mlpbp_sqrt(step);
    for (uint8_t i = 0; i < BLOCKS; i++)
        window[i] = mean;
    for (uint8_t i = 0; i < QUARTERS; i++)
        window[BLOCKS + i] = activity;
    for (uint8_t i = 0; i < QUARTERS - 1; i++)
        between->activities[i] = activity;
    between->last_step = step;
}

/* The pairs of blocks that lay between the quarters now become quarters, and the other way round.
 */
MLPBP_OWN_REGISTERS static void slide_window(float *window, mlpbp_between *between, float mean,
                                             float step) {
    for (uint8_t i = 0; i < BLOCKS - 1; i++)
        window[i] = window[i + 1];
    window[BLOCKS - 1] = mean;
    float *activities = window + BLOCKS;
    for (uint8_t i = 0; i < QUARTERS - 1; i++) {
        activities[i] = between->activities[i];
        between->activities[i] = activities[i + 1];
    }
    activities[QUARTERS - 1] = mlpbp_sqrt((between->last_step + step) * 0.5f);
    between->last_step = step;
}

MLPBP_OWN_REGISTERS static const float *end_block(mlpbp_sliding *sliding) {
    const float *size = mlpbp_features_finish(sliding->features);
    float *window = sliding->window;
    for (uint16_t column = 0; column < sliding->features->columns; column++) {
        if (!sliding->filled)
            fill_window(window, &sliding->between[column], size[SIZE_MEAN], size[SIZE_STEP]);
        else
            slide_window(window, &sliding->between[column], size[SIZE_MEAN], size[SIZE_STEP]);
        window += MLPBP_SLIDING_FEATURES;
        size += MLPBP_SIZE_FEATURES;
    }
    sliding->filled = true;
    return sliding->window;
}

static void count_row(mlpbp_sliding *sliding) {
    if (sliding->rows == 0) {
        sliding->features->rows = 0;
        sliding->filled = false;
        sliding->in_a_row = 0;
        sliding->latest = sliding->steady = -1;
    }
    if (sliding->rows < UINT16_MAX)
        sliding->rows++;
}

const float *mlpbp_sliding_add(mlpbp_sliding *sliding, const int16_t *row) {
    count_row(sliding);
    mlpbp_features_add(sliding->features, row);
    return sliding->features->rows < sliding->block ? NULL : end_block(sliding);
}

const float *mlpbp_sliding_add_floats(mlpbp_sliding *sliding, const float *row) {
    if (!mlpbp_all_finite(row, sliding->features->columns))
        return NULL;
    count_row(sliding);
    mlpbp_features_add_finite(sliding->features, row);
    return sliding->features->rows < sliding->block ? NULL : end_block(sliding);
}

/* As if the last row had been held to the block's end: that adds to the sum, and makes no steps. */
static void hold_last_row(mlpbp_features *features, uint8_t block) {
    const uint8_t missing = (uint8_t)(block - features->rows);
    mlpbp_size_sums *size = features->sums;
    for (uint16_t column = 0; column < features->columns; column++)
        size[column].sum += (int32_t)size[column].last * missing;
    features->rows = block;
}

const float *mlpbp_sliding_finish(mlpbp_sliding *sliding) {
    if (sliding->rows == 0)
        return NULL;
    if (sliding->features->rows > 0) {
        hold_last_row(sliding->features, sliding->block);
        end_block(sliding);
    }
    sliding->rows = 0;
    return sliding->filled ? sliding->window : NULL;
}

bool mlpbp_sliding_agrees(mlpbp_sliding *sliding, int index, bool is_movement) {
    if (index != sliding->latest) {
        sliding->latest = index;
        sliding->in_a_row = 0;
    }
    if (sliding->in_a_row < sliding->agree)
        sliding->in_a_row++;
    if (sliding->in_a_row < sliding->agree)
        return false;
    const bool is_new = index != sliding->steady;
    sliding->steady = index;
    return is_new || !is_movement;
}
