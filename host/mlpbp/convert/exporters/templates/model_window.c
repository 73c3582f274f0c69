/* From rows of readings to features, by the stages of mlpbp_signal.h. */
#include "model.h"

#include "${library}mlpbp_signal.h"
#if SOUND
#include "${library}mlpbp_sound.h"

static mlpbp_sound sound;
#endif

static const mlpbp_family *const families[] = {$families};

typedef struct {
$family_sums
} column_sums;

/* The features and the network's inputs take the sums' place: an Uno has no room for all. */
static union {
    struct {
        column_sums sums[MODEL_COLUMNS];
#if !SOUND
        mlpbp_units units[MODEL_COLUMNS];
        int16_t changes[MODEL_COLUMNS];
#endif
    } gathering;
    struct {
#if !SLIDING
        float features[MODEL_INPUTS];
#endif
        $input_type x[MODEL_INPUTS];
    } done;
} room;

static mlpbp_features features = {
    .columns = MODEL_COLUMNS,
    .stride = sizeof(column_sums),
    .family_count = sizeof families / sizeof *families,
    .families = families,
    .sums = room.gathering.sums,
#if !SOUND
    .units = room.gathering.units,
    .changes = room.gathering.changes,
#endif
};
#if SLIDING

static float window[MODEL_INPUTS];
static mlpbp_between between[MODEL_COLUMNS];
static mlpbp_sliding sliding = {
    .features = &features, .window = window, .between = between, .block = $block_rows, .agree = $agree};
#endif

void model_restart(void) {
    $gatherer.rows = 0;
}

const float *model_features(void) {
    return mlpbp_${gatherer}_finish(&$gatherer);
}

void model_window_begin(void) {
    model_restart();
#if SOUND
    mlpbp_sound_begin(&sound, $gated);
#endif
}

$input_type *model_window_room(void) {
    features.rows = 0;
    return room.done.x;
}
#if CLASSIFIES

int model_if_familiar(int index); /* in model.c: the class, or MODEL_UNFAMILIAR */
#if SLIDING
static const bool is_movement[MODEL_CLASSES] = {
$is_movement
};
#endif

static int answer_to(const float *sample) {
    const int index = model_classify(sample);
#if SLIDING
    if (!mlpbp_sliding_agrees(&sliding, index, is_movement[index]))
        return MODEL_WAITING;
#endif
#if SILENT
    if (index == $silent) /* the class at rest */
        return MODEL_WAITING;
#endif
    return model_if_familiar(index);
}
#endif
#for each kind of reading

/* ---- Rows of $kind ---- */

void model_gather$whole(const $reading *readings) {
    mlpbp_${gatherer}_add$floats(&$gatherer, readings);
}

const float *model_add$whole(const $reading *readings) {
    model_gather$whole(readings);
    return $gatherer.rows < MODEL_WINDOW ? NULL : model_features();
}
#if TRIGGER

static const $threshold thresholds$whole[MODEL_COLUMNS] = {
$thresholds$whole
};
static $reading anchor$whole[MODEL_COLUMNS];
static mlpbp_trigger trigger$whole = {
    .columns = MODEL_COLUMNS, .thresholds = thresholds$whole, .anchor = anchor$whole,
    .grace = $grace, .patience = $patience, .fewest = $fewest, .longest = $longest};
static const mlpbp_listener listener$whole = {.features = &features, .trigger = &trigger$whole};
#endif
#if CLASSIFIES

int model_listen$whole(const $reading *row) {
#if TRIGGER
    const int outcome = mlpbp_listen$floats(&listener$whole, row);
    return outcome == MLPBP_SAMPLE ? answer_to(model_features()) : outcome;
#elif SLIDING
    const float *sample = mlpbp_sliding_add$floats(&sliding, row);
    return sample ? answer_to(sample) : MODEL_WAITING;
#else
    const float *sample = model_add$whole(row);
    return sample ? answer_to(sample) : MODEL_WAITING;
#endif
}
#endif
#if PAUSES

int model_listen_end$whole(const $reading *last_row) {
    static uint16_t held; /* rows */
    while ($gatherer.rows > 0 && held < ${pause}u) {
        held++;
        const int answer = model_listen$whole(last_row);
        if (answer != MODEL_WAITING$and_is_movement)
            return answer;
    }
    held = 0;
    model_restart();
#if TRIGGER
    trigger$whole.anchored = false;
#endif
    return MODEL_WAITING;
}
#endif
#endfor
#if SOUND

int model_hear(const int16_t *samples, uint16_t count) {
    int answer = MODEL_WAITING;
    for (; count > 0; count--) {
        int16_t row[MODEL_COLUMNS];
        if (!mlpbp_sound_add(&sound, *samples++, row))
            continue;
        const int found = model_listen_whole(row);
        if (found != MODEL_WAITING)
            answer = found;
    }
    return answer;
}
#endif
