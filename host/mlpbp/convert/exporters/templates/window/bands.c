/* ---- Rhythm ----
 *
 * A band is the mean difference within pairs of rows. The pairs' sums make the next band's rows.
 */

enum { BANDS = 5 };

typedef struct {
    int32_t first; /* of the pair under way */
    uint32_t differences;
} band;

static void begin_bands(band *bands) {
    for (const band *const end = bands + BANDS; bands != end; bands++)
        bands->differences = 0;
}

/* `waiting` is the count of earlier rows: each of its bits tells whether a band has half a pair. */
MLPBP_OWN_REGISTERS static void count_bands(band *b, int32_t value, uint8_t waiting) {
    for (uint8_t k = 0; k < BANDS; k++, b++, waiting >>= 1) {
        if (!(waiting & 1)) {
            b->first = value;
            return;
        }
        b->differences += (uint32_t)labs(value - b->first);
        value += b->first;
    }
}

/* What turns each band's sum of differences into their mean, for rows that are means too. */
static void weigh_bands(float *per_pair) {
    for (uint8_t k = 0; k < BANDS; k++) {
        const uint16_t pairs = rows >> (k + 1);
        per_pair[k] = pairs > 0 ? 1.0f / (uint16_t)(pairs << k) : 0;
    }
}

static void summarise_bands(const band *bands, const float *per_pair, float *features) {
    for (uint8_t k = 0; k < BANDS; k++)
        features[k] = (float)bands[k].differences * per_pair[k];
}
