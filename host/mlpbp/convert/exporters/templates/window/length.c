/* ---- What depends only on the number of rows, and is worked out once for all columns ---- */

typedef struct {
    float per_row, per_step;
#if BANDS
    float per_pair[BANDS];
#endif
#if PARTS
    cut cuts[PARTS - 1];
#endif
} length;

static void measure(length *n) {
    n->per_row = 1.0f / rows;
    n->per_step = rows > 1 ? 1.0f / (uint16_t)(rows - 1) : 0;
#if BANDS
    weigh_bands(n->per_pair);
#endif
#if PARTS
    find_cuts(n->cuts);
#endif
}
