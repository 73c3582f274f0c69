/* The order of a signal: the means of eight equal parts, although its length is not known ahead.
 *
 * They come from the size's running total, which is marked after 0, 1, ... 15 rows, then after 16,
 * 18, ... 30, then after 32, 36, ... 60, and so on. Such a count has at most four bits that matter.
 * Folded into one hexadecimal digit, they give the mark a place whose earlier mark is no longer
 * needed, so that the 16 which are kept are always evenly spaced.
 */
#include "mlpbp_family.h"

enum { PARTS = MLPBP_ORDER_FEATURES, MARKS = 16 };

static bool mark_is_due(uint16_t rows) {
    const uint16_t below_lowest_bit = (uint16_t)((rows - 1) & ~rows);
    return rows / MARKS <= below_lowest_bit;
}

static uint8_t place_of(uint16_t rows) {
    const uint8_t folded = (uint8_t)(rows | rows >> 8);
    return (folded | folded >> 4) & 15;
}

/* `first` is the first column's mark. The size has added the row to its total already. */
MLPBP_OWN_REGISTERS static void mark_before(const mlpbp_features *features, int32_t *first,
                                            const int16_t *row) {
    const uint8_t stride = features->stride;
    const uint8_t *total = (const uint8_t *)&mlpbp_size_of(features, 0)->sum;
    uint8_t *mark = (uint8_t *)first;
    const int16_t *const end = row + features->columns;
    do {
        *(int32_t *)mark = *(const int32_t *)total - *row;
        total += stride;
        mark += stride;
    } while (++row != end);
}

static void order_add(const mlpbp_features *features, void *sums, const int16_t *row) {
    mlpbp_order_sums *order = sums;
    if (mark_is_due(features->rows))
        mark_before(features, &order->marks[place_of(features->rows)], row);
}

/* Where one part ends and the next begins: between two marks, and a share of the way along. */
typedef struct {
    uint8_t left, right;
    float share;
} boundary;

static void find_boundaries(uint16_t rows, boundary *boundaries) {
    uint16_t spacing = 1;
    while (spacing <= rows / MARKS)
        spacing *= 2;
    const float per_eighth = 1.0f / (uint16_t)(PARTS * spacing);
    for (uint8_t part = 1; part < PARTS; part++) {
        const uint32_t eighths = (uint32_t)part * rows;
        const uint16_t left = (uint16_t)(eighths / PARTS) & (uint16_t)-spacing;
        const float share = (uint16_t)(eighths - PARTS * left) * per_eighth;
        *boundaries++ = (boundary){place_of(left), place_of(left + spacing), share};
    }
}

/* Between two marks, the total is taken to grow in a straight line. What lies beyond a mark is kept
 * apart from the mark's own total, which may have more digits than a float. */
static void find_means(const int32_t *marks, int32_t sum, const boundary *boundaries,
                       float per_part, float *means) {
    int32_t before = 0;
    float beyond_before = 0;
    for (const boundary *end = boundaries; end < boundaries + PARTS - 1; end++) {
        const int32_t total = marks[end->left];
        const float beyond = (float)(marks[end->right] - total) * end->share;
        *means++ = ((float)(total - before) + (beyond - beyond_before)) * per_part;
        before = total;
        beyond_before = beyond;
    }
    *means = ((float)(sum - before) - beyond_before) * per_part;
}

MLPBP_OWN_REGISTERS static void replace_sums(mlpbp_feature *sums, const float *means) {
    for (uint8_t left = PARTS; left > 0; left--)
        *sums++ = *means++;
}

static void order_finish(const mlpbp_features *features, void *sums) {
    boundary boundaries[PARTS - 1];
    find_boundaries(features->rows, boundaries);
    const float per_part = (float)PARTS / features->rows;
    const bool is_due = mark_is_due(features->rows);
    for (uint16_t column = 0; column < features->columns; column++) {
        mlpbp_order_sums *order = sums;
        const int32_t sum = mlpbp_size_of(features, column)->sum;
        if (is_due)
            order->marks[place_of(features->rows)] = sum;
        float means[PARTS];
        find_means(order->marks, sum, boundaries, per_part, means);
        replace_sums(sums, means);
        sums = MLPBP_NEXT_COLUMN(features, sums);
    }
}

static void order_halve(const mlpbp_features *features, void *sums, uint8_t times) {
    mlpbp_order_sums *order = sums;
    const uint8_t marked = features->rows < MARKS ? (uint8_t)features->rows : (uint8_t)MARKS;
    for (int32_t *mark = order->marks; mark != order->marks + marked; mark++)
        *mark = mlpbp_shifted(*mark, times);
}

const mlpbp_family mlpbp_order = {
    .bytes = sizeof(mlpbp_order_sums),
    .count = PARTS,
    .levels = 0xFF,
    .begin = order_add,
    .add = order_add,
    .finish = order_finish,
    .halve = order_halve,
};
