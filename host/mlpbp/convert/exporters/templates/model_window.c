/* From rows of readings to features, by the stages of mlpbp_signal.h. */
#include "model.h"

#include "${library}mlpbp_signal.h"

static const mlpbp_family *const families[] = {$families};

typedef struct {
$family_sums
} column_sums;

/* The features and the network's inputs take the sums' place: an Uno has no room for all. */
static union {
    struct {
        column_sums sums[MODEL_COLUMNS];
        mlpbp_units units[MODEL_COLUMNS];
        int16_t changes[MODEL_COLUMNS];
    } gathering;
    struct {
        float features[MODEL_INPUTS];
        $input_type x[MODEL_INPUTS];
    } done;
} room;

static mlpbp_features features = {
    .columns = MODEL_COLUMNS,
    .stride = sizeof(column_sums),
    .family_count = sizeof families / sizeof *families,
    .families = families,
    .sums = room.gathering.sums,
    .units = room.gathering.units,
    .changes = room.gathering.changes,
};

const float *model_features(void) {
    return mlpbp_features_finish(&features);
}

void model_restart(void) {
    features.rows = 0;
}

$input_type *model_window_room(void) {
    model_restart();
    return room.done.x;
}
#if CLASSIFIES

int model_window_answer(const float *features); /* in model.c: a class, or MODEL_UNFAMILIAR */
#endif
#for each kind of reading

/* ---- Rows of $kind ---- */

void model_gather$whole(const $reading *readings) {
    mlpbp_features_add$floats(&features, readings);
}

const float *model_add$whole(const $reading *readings) {
    model_gather$whole(readings);
    return features.rows < MODEL_WINDOW ? NULL : model_features();
}
#if TRIGGER

static const $threshold thresholds$whole[MODEL_COLUMNS] = {
$thresholds$whole
};
static $reading anchor$whole[MODEL_COLUMNS];
static mlpbp_trigger trigger$whole = {
    .columns = MODEL_COLUMNS,
    .thresholds = thresholds$whole,
    .anchor = anchor$whole,
    .grace = $grace,
    .patience = $patience,
    .fewest = $fewest,
    .longest = $longest,
};
static const mlpbp_listener listener$whole = {.features = &features, .trigger = &trigger$whole};

int model_listen$whole(const $reading *row) {
    const int outcome = mlpbp_listen$floats(&listener$whole, row);
    return outcome == MLPBP_SAMPLE ? model_window_answer(model_features()) : outcome;
}
#elif CLASSIFIES

int model_listen$whole(const $reading *row) {
    const float *found = model_add$whole(row);
    return found ? model_window_answer(found) : MODEL_WAITING;
}
#endif
#endfor
