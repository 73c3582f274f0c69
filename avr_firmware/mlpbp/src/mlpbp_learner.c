/* The learner's three steps: begin, teach and listen. */
#include <string.h>

#include "mlpbp_learner_internal.h"

static const mlpbp_family *const state_families[] = {&mlpbp_size, &mlpbp_rhythm};
static const mlpbp_family *const movement_families[] = {&mlpbp_size, &mlpbp_order};

/* ---- Beginning ---- */

/* The arena's next `bytes`. */
static void *take_from(uint8_t **arena, size_t bytes) {
    void *place = *arena;
    *arena += bytes;
    return place;
}

static void begin_features(mlpbp_learner *learner, uint8_t **arena) {
    const size_t bytes = (size_t)MLPBP_SUMS_BYTES(learner->kind) * learner->columns;
    learner->x = take_from(arena, bytes);
    learner->other_x = learner->x + learner->inputs;
    if (learner->kind == MLPBP_STATES)
        mlpbp_features_init(&learner->features, state_families, 2, learner->columns, learner->x,
                            bytes);
    if (learner->kind == MLPBP_MOVEMENTS)
        mlpbp_features_init(&learner->features, movement_families, 2, learner->columns, learner->x,
                            bytes);
}

/* These counts of rows suit 25 to 100 rows a second. */
static void begin_trigger(mlpbp_learner *learner, uint8_t **arena) {
    mlpbp_trigger *trigger = &learner->trigger;
    const size_t row_bytes = learner->columns * sizeof(int16_t);
    learner->noise = take_from(arena, learner->columns * sizeof(uint32_t));
    learner->last_row = take_from(arena, row_bytes);
    trigger->anchor = take_from(arena, row_bytes);
    trigger->thresholds = take_from(arena, row_bytes);
    trigger->columns = learner->columns;
    trigger->grace = 2;
    trigger->patience = 12;
    trigger->fewest = 5;
    trigger->longest = 300;
}

static void begin_network(mlpbp_learner *learner, uint8_t **arena) {
    const uint16_t inputs = learner->inputs;
    const uint8_t classes = learner->classes, hidden = (uint8_t)MLPBP_HIDDEN(learner->kind);
    learner->centres = take_from(arena, inputs * sizeof(uint16_t));
    learner->gains = take_from(arena, inputs * sizeof(uint16_t));
    learner->order = take_from(arena, classes * sizeof(uint16_t));
    learner->d = take_from(arena, classes * sizeof(int16_t));
    if (hidden > 0) {
        learner->layers[0] = (mlpbp_layer)MLPBP_LAYER(inputs, hidden, MLPBP_RELU);
        learner->layers[1] = (mlpbp_layer)MLPBP_LAYER(hidden, classes, MLPBP_SOFTMAX);
    } else {
        learner->layers[0] = (mlpbp_layer)MLPBP_LAYER(inputs, classes, MLPBP_SOFTMAX);
    }
    learner->layers[0].w =
        take_from(arena, (size_t)MLPBP_NETWORK_BYTES(inputs, (uint32_t)hidden, classes));
}

mlpbp_status mlpbp_learner_begin(mlpbp_learner *learner, mlpbp_kind kind, uint8_t columns,
                                 uint8_t classes, void *arena, size_t bytes) {
    memset(learner, 0, sizeof *learner); /* with no classes, every other call does nothing */
    learner->teaching = MLPBP_WAITING;
    learner->status = MLPBP_INVALID;
    if ((unsigned)kind > MLPBP_MOVEMENTS || columns == 0 || classes == 0)
        return learner->status;
    learner->inputs = (uint16_t)(MLPBP_COLUMN_INPUTS(kind) * columns);
    if (MLPBP_NETWORK_BYTES(learner->inputs, MLPBP_HIDDEN(kind), classes) > 2UL * UINT16_MAX)
        return learner->status; /* more weights than a network can have */
    learner->bytes = MLPBP_LEARNER_BYTES(kind, columns, classes, MLPBP_FEWEST_LESSONS);
    learner->status = MLPBP_NO_ROOM;
    if (!arena || bytes < learner->bytes)
        return learner->status;

    learner->kind = (uint8_t)kind;
    learner->columns = columns;
    learner->classes = classes;
    learner->strictness = 1;
    learner->window = 64;
    learner->lesson_bytes = (uint16_t)(MLPBP_COLUMN_BYTES(kind) * columns);
    const size_t more = (bytes - (size_t)learner->bytes) / learner->lesson_bytes / classes;
    learner->places = MLPBP_MOST_LESSONS;
    if (more < MLPBP_MOST_LESSONS - MLPBP_FEWEST_LESSONS)
        learner->places = (uint8_t)(MLPBP_FEWEST_LESSONS + more);
    learner->room = learner->places;

    /* The widest numbers come first, so that all are aligned. */
    memset(arena, 0, (size_t)learner->bytes);
    uint8_t *rest = (uint8_t *)arena + (-(uintptr_t)arena & 3);
    begin_features(learner, &rest);
    if (kind == MLPBP_MOVEMENTS)
        begin_trigger(learner, &rest);
    begin_network(learner, &rest);
    learner->counts = take_from(&rest, classes);
    learner->latest = take_from(&rest, learner->lesson_bytes);
    learner->lessons = rest;
    learner->status = MLPBP_OK;
    return learner->status;
}

void mlpbp_learner_report(mlpbp_learner *learner, mlpbp_status status) {
    if (learner->status == MLPBP_OK)
        learner->status = status;
}

/* ---- Listening ---- */

static mlpbp_listener listener_of(mlpbp_learner *learner) {
    mlpbp_listener listener = {&learner->features, NULL, learner->window};
    if (learner->kind == MLPBP_MOVEMENTS)
        listener.trigger = &learner->trigger;
    return listener;
}

/* A movement is saved at once. Rows and states come in floods, so they wait for the teaching's end,
 * which spares the storage. */
static void take_lesson(mlpbp_learner *learner) {
    const uint8_t class_index = (uint8_t)learner->teaching;
    if (!mlpbp_lesson_add(learner, class_index, learner->room))
        mlpbp_learner_report(learner, MLPBP_FULL);
    else if (learner->kind == MLPBP_MOVEMENTS)
        mlpbp_learner_report(learner, mlpbp_learner_save(learner, class_index));
}

int mlpbp_learner_listen(mlpbp_learner *learner, const int16_t *row) {
    if (learner->classes == 0)
        return MLPBP_WAITING;
    if (learner->kind == MLPBP_ROWS) {
        mlpbp_lesson_from_row(learner, row);
    } else {
        if (learner->kind == MLPBP_MOVEMENTS && !mlpbp_learner_set_thresholds(learner, row))
            return MLPBP_WAITING;
        const mlpbp_listener listener = listener_of(learner);
        const int heard = mlpbp_listen(&listener, row);
        if (heard == MLPBP_UNFAMILIAR) /* too long a movement */
            learner->strangeness = mlpbp_strangeness(MLPBP_FAR, learner->limit);
        if (heard != MLPBP_SAMPLE)
            return heard;
        mlpbp_lesson_from_features(learner, mlpbp_features_finish(&learner->features));
    }
    if (learner->teaching == MLPBP_WAITING)
        return mlpbp_learner_answer(learner);
    take_lesson(learner);
    return MLPBP_WAITING;
}

/* ---- Teaching ---- */

void mlpbp_learner_pause(mlpbp_learner *learner) {
    const bool teaching = learner->teaching != MLPBP_WAITING;
    if (learner->kind == MLPBP_MOVEMENTS) {
        /* A button is often let go as the movement ends, before the pause that would end it. */
        const mlpbp_listener listener = listener_of(learner);
        if (mlpbp_listen_end(&listener) == MLPBP_SAMPLE && teaching) {
            mlpbp_lesson_from_features(learner, mlpbp_features_finish(&learner->features));
            take_lesson(learner);
        }
    } else if (teaching) {
        mlpbp_learner_report(learner, mlpbp_learner_save(learner, (uint8_t)learner->teaching));
    }
    learner->features.rows = 0;
    learner->teaching = MLPBP_WAITING;
    learner->spare_distance = 0;
}

void mlpbp_learner_teach(mlpbp_learner *learner, int class_index) {
    if (learner->classes == 0 || class_index == learner->teaching)
        return;
    const bool is_class = class_index >= 0 && class_index < learner->classes;
    if (learner->teaching != MLPBP_WAITING) {
        mlpbp_learner_pause(learner);
        if (!is_class)
            mlpbp_learner_learn(learner);
    } else {
        learner->status = MLPBP_OK;
        if (is_class && learner->kind == MLPBP_STATES)
            learner->features.rows = 0; /* a movement under way is kept: the button came late */
    }
    if (is_class)
        learner->teaching = (int16_t)class_index;
    else if (class_index != MLPBP_WAITING)
        mlpbp_learner_report(learner, MLPBP_INVALID);
}

mlpbp_status mlpbp_learner_forget(mlpbp_learner *learner, int class_index) {
    if (learner->classes == 0)
        return learner->status;
    learner->status = MLPBP_INVALID;
    if (class_index != MLPBP_EVERYTHING && (class_index < 0 || class_index >= learner->classes))
        return learner->status;
    learner->status = MLPBP_OK;
    mlpbp_learner_pause(learner);
    if (class_index == MLPBP_EVERYTHING)
        memset(learner->counts, 0, learner->classes);
    else
        learner->counts[class_index] = 0;
    mlpbp_learner_report(learner, mlpbp_learner_erase(learner, class_index));
    mlpbp_learner_learn(learner);
    return learner->status;
}
