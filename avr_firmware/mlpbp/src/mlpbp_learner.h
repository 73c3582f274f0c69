/* A chip that learns alone, from raw readings. docs/learner.md is the guide.
 *
 *     rows -> trigger -> features -> a lesson's bytes -> scaling -> network -> familiarity ->
 * answer
 *
 * It keeps its lessons, and learns from all of them afresh whenever they change. So the order of
 * teaching does not matter, and a class can be added or forgotten on any day.
 */
#ifndef MLPBP_LEARNER_H
#define MLPBP_LEARNER_H

#include "mlpbp_signal.h" /* with MLPBP_WAITING and MLPBP_UNFAMILIAR */
#include "mlpbp_storage.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What a sample is. */
typedef enum {
    MLPBP_ROWS,      /* each row, such as a colour or the tilt of a board */
    MLPBP_STATES,    /* each window of rows, such as a motor's hum */
    MLPBP_MOVEMENTS, /* what happens between two pauses, such as a gesture */
} mlpbp_kind;

#define MLPBP_FEWEST_LESSONS 5 /* of each class, that an arena must have room for */
#define MLPBP_MOST_LESSONS 32  /* of each class, that are kept */

typedef struct {
    /* To read. */
    mlpbp_status status; /* the first fault since a teaching, or another call, began */
    uint32_t bytes;      /* of arena for the fewest lessons; set even when there is no room */
    uint8_t room;        /* how many lessons of each class it keeps */
    uint8_t *counts;     /* how many it has of each */
    float strangeness;   /* of the latest answer's sample: over 1 is unfamiliar */

    /* To change after mlpbp_learner_begin, if you wish. */
    float strictness;      /* 1 at first. 1.5 finds more samples unfamiliar, and 0 none. */
    uint16_t window;       /* the rows of a state's sample: 64 at first */
    mlpbp_trigger trigger; /* for movements: its `patience`, `fewest` and `longest` */

    /* The rest is private. */
    uint8_t kind, columns, classes;
    int16_t teaching; /* a class, or MLPBP_WAITING */
    mlpbp_features features;

    uint8_t rows_heard; /* counted while the first rows give the noise */
    uint32_t *noise;    /* each column's usual step at rest, in 512ths */
    int16_t *last_row;

    uint16_t lesson_bytes;
    uint8_t places;          /* for each class in `lessons`; a storage may leave less `room` */
    uint8_t *lessons;        /* class by class, and sorted within each */
    uint8_t *latest;         /* the latest sample, in a lesson's form */
    uint8_t spare_lesson;    /* of the class being taught: the one that is most like another, */
    uint32_t spare_distance; /* and how like; or 0 if that is not known */

    uint16_t inputs;
    uint16_t *centres, *gains; /* the scaling */
    int16_t *x, *other_x;      /* two samples' inputs. They share the room of the features' sums. */
    uint16_t *order;
    int16_t *d;
    mlpbp_layer layers[2];
    uint32_t limit; /* a sample that is further from its class's nearest lesson is unfamiliar */

    mlpbp_storage storage;
    bool foreign; /* whether the storage holds something else, which must not be overwritten */
} mlpbp_learner;

/* Start with no lessons. A row will have `columns` readings, and the first rows are at rest. Each
 * of the `classes` gets an equal share of the arena. With one class, it learns what is normal. */
mlpbp_status mlpbp_learner_begin(mlpbp_learner *learner, mlpbp_kind kind, uint8_t columns,
                                 uint8_t classes, void *arena, size_t bytes);

/* The samples that follow are lessons of this class. MLPBP_WAITING ends that, and learns from all
 * lessons so far. Naming the same again does nothing, so a loop can pass on what its buttons say.
 *
 * learner->status becomes MLPBP_INVALID for a class out of range, MLPBP_FULL for a lesson that
 * finds no room, and MLPBP_DAMAGED for one that the storage does not hold. */
void mlpbp_learner_teach(mlpbp_learner *learner, int class_index);

/* Take a raw row. Gives MLPBP_WAITING, MLPBP_UNFAMILIAR or a class. A lesson gets no answer. */
int mlpbp_learner_listen(mlpbp_learner *learner, const int16_t *row);

/* Learn the lessons that the storage holds, and from now on keep every lesson there.
 *
 * MLPBP_DAMAGED  some could not be read, and it has learned the rest.
 * MLPBP_FULL     some are beyond this learner's classes or room. They stay in the storage.
 * MLPBP_NO_ROOM  the storage is too small to use.
 * MLPBP_INVALID  it holds a model, or lessons of another kind or other columns. Nothing is written
 *                until MLPBP_EVERYTHING is forgotten. */
mlpbp_status mlpbp_learner_keep(mlpbp_learner *learner, mlpbp_storage storage);

/* Drop a class's lessons, or MLPBP_EVERYTHING, from the storage too. This ends any teaching. */
#define MLPBP_EVERYTHING (-3)
mlpbp_status mlpbp_learner_forget(mlpbp_learner *learner, int class_index);

/* The size of an arena with room for so many lessons of each class. */
#define MLPBP_LEARNER_BYTES(kind, columns, classes, lessons)                                       \
    (3 + MLPBP_WORKING_BYTES(kind) * (columns) + 5UL * (classes) +                                 \
     MLPBP_NETWORK_BYTES(MLPBP_COLUMN_INPUTS(kind) * (columns), MLPBP_HIDDEN(kind), classes) +     \
     (1 + 1UL * (classes) * (lessons)) * MLPBP_COLUMN_BYTES(kind) * (columns))

/* ---- The terms of that sum. Not public ---- */

#define MLPBP_BY_KIND(kind, rows, states, movements)                                               \
    ((kind) == MLPBP_ROWS ? 0UL + (rows) : (kind) == MLPBP_STATES ? (states) : (movements))

/* A few movements have so many inputs that one layer parts them, and better than two would. */
#define MLPBP_HIDDEN(kind) MLPBP_BY_KIND(kind, 16, 8, 0)
#define MLPBP_NETWORK_BYTES(inputs, hidden, classes)                                               \
    ((classes) == 1 ? 0                                                                            \
                    : 2 * (hidden) * ((inputs) + 3) +                                              \
                          2UL * (classes) * (((hidden) > 0 ? (hidden) : (inputs)) + 3))

/* For each column: the network's inputs, a lesson's bytes, the sums, and those with the scaling
 * and the trigger. */
#define MLPBP_COLUMN_INPUTS(kind) MLPBP_BY_KIND(kind, 1, 5, 10)
#define MLPBP_COLUMN_BYTES(kind) MLPBP_BY_KIND(kind, 2, 6, 7)
#define MLPBP_SUMS_BYTES(kind)                                                                     \
    MLPBP_BY_KIND(kind, 4, sizeof(mlpbp_size_sums) + sizeof(mlpbp_rhythm_sums),                    \
                  sizeof(mlpbp_size_sums) + sizeof(mlpbp_order_sums))
#define MLPBP_WORKING_BYTES(kind)                                                                  \
    (MLPBP_SUMS_BYTES(kind) + 4 * MLPBP_COLUMN_INPUTS(kind) + MLPBP_BY_KIND(kind, 0, 0, 10))

#ifdef __cplusplus
}
#endif
#endif
