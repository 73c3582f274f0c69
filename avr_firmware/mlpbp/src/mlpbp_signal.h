/* The stages between a sensor and the network. NumPy and umlp have the same ones.
 *
 *     rows -> trigger -> features -> scaling -> network -> familiarity -> answer
 *
 * A listener ties the first two together. A sliding window can take the place of both.
 *
 * A row has one reading for each column. Whole numbers are the quick kind of reading, and each call
 * that takes a row has a twin for floats. The caller owns every buffer, as in mlpbp.h.
 */
#ifndef MLPBP_SIGNAL_H
#define MLPBP_SIGNAL_H

#include "mlpbp.h"

#ifdef __cplusplus
extern "C" {
#endif

/* An answer is a class's index, or one of these. */
#define MLPBP_WAITING (-1)
#define MLPBP_UNFAMILIAR (-2)

/* ---- Trigger: picking movements out of a stream ---- */

/* A row moves if any column is further than its threshold from the last row that moved. So the
 * level at rest does not matter, and a slow movement is seen as well as a fast one.
 *
 * The settings may be changed between rows. The state must start as zeros. */
typedef struct {
    uint16_t columns;
    const void *thresholds; /* one for each column: a uint16_t, or a float for rows of floats */
    void *anchor;           /* room for one row: the last that moved */
    uint16_t grace;         /* so many quiet rows after a move still belong to the movement */
    uint16_t patience;      /* so many end it */
    uint16_t fewest;        /* moves, from 1, or it was only a knock */
    uint16_t longest;       /* rows, up to 65,534, beyond which it is unfamiliar */

    /* The state. */
    uint16_t moves; /* in the movement under way, counted up to `fewest`; 0 at rest */
    uint16_t quiet; /* rows since the last move */
    bool ended;     /* whether the latest row ended a movement */
    bool anchored;  /* whether there has been a row */
} mlpbp_trigger;

#define MLPBP_TRIGGER(columns, thresholds, anchor, grace, patience, fewest, longest)               \
    {columns, thresholds, anchor, grace, patience, fewest, longest, 0, 0, false, false}

/* Whether this row belongs to a movement. Floats must be finite. */
bool mlpbp_trigger_add(mlpbp_trigger *trigger, const int16_t *row);
bool mlpbp_trigger_add_floats(mlpbp_trigger *trigger, const float *row);

/* ---- Features: a stretch of rows as a few numbers ----
 *
 * No rows are kept. Each family of features has a few running sums for each column, and only a
 * family that a program names is linked into it. */

typedef struct mlpbp_family mlpbp_family;

/* Size: the mean, the deviation, the least, the greatest, and the mean step from row to row. */
extern const mlpbp_family mlpbp_size;
#define MLPBP_SIZE_FEATURES 5

typedef struct {
    int16_t least, greatest, last;
    uint16_t carries; /* out of `squares` */
    int32_t sum;
    uint32_t steps, squares;
} mlpbp_size_sums;

/* Rhythm: five bands, from the quickest changes to the slowest. */
extern const mlpbp_family mlpbp_rhythm;
#define MLPBP_RHYTHM_FEATURES 5

typedef struct {
#ifdef __AVR__
    __int24 first;
#else
    int32_t first; /* of the pair under way */
#endif
    uint32_t differences;
} mlpbp_band;

typedef struct {
    mlpbp_band bands[MLPBP_RHYTHM_FEATURES];
} mlpbp_rhythm_sums;

/* Order: the means of eight equal parts. */
extern const mlpbp_family mlpbp_order;
#define MLPBP_ORDER_FEATURES 8

typedef struct {
    int32_t marks[16];
} mlpbp_order_sums;

/* How a column of floats becomes whole numbers. mlpbp_units.c explains it. */
typedef struct {
    int32_t least, greatest; /* as mlpbp_ordered gives them */
    int32_t first;           /* in units */
    uint8_t exponent;        /* of the floats whose last bit is one unit */
} mlpbp_units;

/* What a column of floats needs beside its sums. */
#define MLPBP_FLOAT_BYTES (sizeof(mlpbp_units) + sizeof(int16_t))

typedef struct mlpbp_features mlpbp_features;
struct mlpbp_features {
    uint16_t columns;
    uint16_t rows;  /* so far; set it to 0 to forget them */
    uint8_t stride; /* the bytes of one column's sums */
    uint8_t family_count;
    const mlpbp_family *const *families;
    void *sums; /* column by column, and in each column family by family */

    /* For rows of floats. */
    mlpbp_units *units;
    int16_t *changes;
    /* NULL while the rows are whole numbers. Through a pointer, it takes flash only if used. */
    void (*from_units)(const mlpbp_features *features);
};

/* Prepare for rows of whole numbers. The first of `families` must be &mlpbp_size, and the list must
 * last. `arena` is aligned for int32_t, and holds each family's sums for each column. */
mlpbp_status mlpbp_features_init(mlpbp_features *features, const mlpbp_family *const *families,
                                 uint8_t family_count, uint16_t columns, void *arena, size_t size);

/* The same with MLPBP_FLOAT_BYTES more for each column. Without them, floats are rounded. */
mlpbp_status mlpbp_features_init_floats(mlpbp_features *features,
                                        const mlpbp_family *const *families, uint8_t family_count,
                                        uint16_t columns, void *arena, size_t size);

/* Take a row. One of the other kind starts afresh. A row with a NaN or an infinity is left out, as
 * are all after the 65,535th. */
void mlpbp_features_add(mlpbp_features *features, const int16_t *row);
void mlpbp_features_add_floats(mlpbp_features *features, const float *row);

/* The features of the rows so far, which are then forgotten; or NULL if there are none. They come
 * column by column. They take the sums' place in the arena, and last until the next row. */
float *mlpbp_features_finish(mlpbp_features *features);

/* A column's size so far, for rows of whole numbers. */
static inline const mlpbp_size_sums *mlpbp_size_of(const mlpbp_features *features,
                                                   uint16_t column) {
    return (const mlpbp_size_sums *)((const uint8_t *)features->sums + column * features->stride);
}

/* ---- Listener: gathering the rows of each sample from a stream ---- */

typedef struct {
    mlpbp_features *features;
    mlpbp_trigger *trigger; /* for movements; or NULL, */
    uint16_t window;        /* and then a sample is so many rows */
} mlpbp_listener;

/* A sample is complete, and the caller must now call mlpbp_features_finish. */
#define MLPBP_SAMPLE 0

/* Take a row. Gives MLPBP_WAITING, MLPBP_SAMPLE, or MLPBP_UNFAMILIAR for too long a movement. */
int mlpbp_listen(const mlpbp_listener *listener, const int16_t *row);
int mlpbp_listen_floats(const mlpbp_listener *listener, const float *row);

/* The stream has ended, and so has any movement. Gives the same. The next row begins a stream. */
int mlpbp_listen_end(const mlpbp_listener *listener);

/* ---- Sliding: listening without a pause, to a window of the latest eight blocks of rows ---- */

/* For each column: each block's mean, and the activity in each quarter of the window. */
#define MLPBP_SLIDING_FEATURES 12

/* What a column keeps for the next window, whose quarters lie between this one's. */
typedef struct {
    float activities[3], last_step;
} mlpbp_between;

typedef struct {
    mlpbp_features *features; /* with mlpbp_size alone, for the block under way */
    float *window;            /* room for each column's features */
    mlpbp_between *between;   /* one for each column */
    uint8_t block;            /* rows, from 2 */
    uint8_t agree;            /* so many windows in a row must get a class before it counts */

    /* The state. */
    uint16_t rows; /* so far, counted up to 65,535; it starts as 0, and 0 starts afresh */
    bool filled;   /* whether a block has ended */
    uint8_t in_a_row;
    int latest, steady; /* the latest window's class, and the latest that counted */
} mlpbp_sliding;

#define MLPBP_SLIDING(features, window, between, block, agree)                                     \
    {features, window, between, block, agree, 0, false, 0, 0, 0}

/* Take a row. After each block this gives the window's features, and otherwise NULL. */
const float *mlpbp_sliding_add(mlpbp_sliding *sliding, const int16_t *row);
const float *mlpbp_sliding_add_floats(mlpbp_sliding *sliding, const float *row);

/* The window at the end of a recording, which is then forgotten; or NULL if it had no rows. */
const float *mlpbp_sliding_finish(mlpbp_sliding *sliding);

/* Whether to answer with the class that the latest window got. A state is answered for as long as
 * it is steady, and a movement only when it becomes so. */
bool mlpbp_sliding_agrees(mlpbp_sliding *sliding, int index, bool is_movement);

/* ---- Familiarity: whether a sample resembles those that a class was learned from ----
 *
 * A class has a mean for each input, in q16, and a weight, which is about 8 over its deviation. A
 * sample is familiar if its distance from those means is within the class's limit. */

/* One input's share of the distance. */
static inline uint16_t mlpbp_squared_steps(int16_t value, int16_t mean, uint8_t weight) {
    const uint16_t rise = (uint16_t)((uint16_t)value - (uint16_t)mean);
    const uint16_t apart = value < mean ? (uint16_t)-rise : rise;
    /* apart * weight / 4096, a byte at a time, which suits an 8-bit chip. */
    const uint16_t low = (uint16_t)((uint16_t)(uint8_t)apart * weight);
    const uint16_t steps = (uint16_t)((uint16_t)(uint8_t)(apart >> 8) * weight + (low >> 8)) >> 4;
    const uint8_t held = steps < 255 ? (uint8_t)steps : 255;
    return (uint16_t)((uint16_t)held * held);
}

/* The distance of `count` inputs in q16. On an AVR, the second reads both tables from PROGMEM. */
uint32_t mlpbp_distance(const int16_t *x, const int16_t *means, const uint8_t *weights,
                        uint16_t count);
uint32_t mlpbp_distance_in_flash(const int16_t *x, const int16_t *means, const uint8_t *weights,
                                 uint16_t count);

/* How many times as far from the means as the limit allows: over 1 is unfamiliar. */
float mlpbp_strangeness(uint32_t distance, uint32_t limit);

/* A class's limit after a lesson at this distance: wide enough for it, unless the lesson is wild.
 */
uint32_t mlpbp_widened(uint32_t limit, uint32_t distance, const int16_t *x, uint16_t count);

#ifdef __cplusplus
}
#endif
#endif
