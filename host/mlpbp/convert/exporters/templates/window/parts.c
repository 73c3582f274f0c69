/* ---- Order ----
 *
 * The means of eight equal parts come from the running total, which is marked after 0, 1, ... 15
 * rows, then after 16, 18, ... 30, then after 32, 36, ... 60, and so on. Such a count has at most
 * four bits that matter. Folded into one hexadecimal digit, they give the mark a place whose
 * earlier mark is no longer needed, so that the 16 which are kept are always evenly spaced.
 */

enum { PARTS = 8, MARKS = 16 };

static bool mark_is_due(void) {
    const uint16_t below_lowest_bit = (uint16_t)((rows - 1) & ~rows);
    return rows / MARKS <= below_lowest_bit;
}

static uint8_t place_of(uint16_t count) {
    const uint8_t folded = (uint8_t)(count | count >> 8);
    return (folded | folded >> 4) & 15;
}

/* Between two marks, the total is taken to grow in a straight line. */
static void summarise_parts(int32_t *marks, int32_t sum, float per_row, float *features) {
    if (mark_is_due())
        marks[place_of(rows)] = sum;
    uint16_t spacing = 1;
    int8_t halvings = 3; /* that turn eighths of a row into a share of the spacing */
    for (; spacing <= rows / MARKS; spacing *= 2)
        halvings++;
    int32_t before = 0;
    float beyond_before = 0;
    for (uint32_t end = rows; end <= (uint32_t)PARTS * rows; end += rows) { /* in eighths */
        const uint16_t left = (uint16_t)(end / PARTS) & (uint16_t)-spacing;
        int32_t total = sum;
        float beyond = 0;
        if (end < (uint32_t)PARTS * rows) {
            const float share = mlpbp_halved((uint16_t)(end - PARTS * left), halvings);
            total = marks[place_of(left)];
            beyond = (float)(marks[place_of(left + spacing)] - total) * share;
        }
        *features++ = ((float)(total - before) + (beyond - beyond_before)) * (PARTS * per_row);
        before = total;
        beyond_before = beyond;
    }
}
