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

/* Where one part ends and the next begins: between two marks, and a share of the way along. */
typedef struct {
    uint8_t left, right;
    float share;
} cut;

static void find_cuts(cut *cuts) {
    uint16_t spacing = 1;
    while (spacing <= rows / MARKS)
        spacing *= 2;
    const float per_eighth = 1.0f / (uint16_t)(PARTS * spacing);
    for (uint8_t part = 1; part < PARTS; part++) {
        const uint32_t eighths = (uint32_t)part * rows;
        const uint16_t left = (uint16_t)(eighths / PARTS) & (uint16_t)-spacing;
        const float share = (uint16_t)(eighths - PARTS * left) * per_eighth;
        *cuts++ = (cut){place_of(left), place_of(left + spacing), share};
    }
}

/* Between two marks, the total is taken to grow in a straight line. */
static void summarise_parts(int32_t *marks, int32_t sum, const cut *cuts, float per_part,
                            float *features) {
    if (mark_is_due())
        marks[place_of(rows)] = sum;
    int32_t before = 0;
    float beyond_before = 0;
    for (const cut *c = cuts; c < cuts + PARTS - 1; c++) {
        const int32_t total = marks[c->left];
        const float beyond = (float)(marks[c->right] - total) * c->share;
        *features++ = ((float)(total - before) + (beyond - beyond_before)) * per_part;
        before = total;
        beyond_before = beyond;
    }
    *features = ((float)(sum - before) - beyond_before) * per_part;
}
