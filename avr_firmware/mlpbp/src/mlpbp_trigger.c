/* Trigger: picking movements out of a stream. mlpbp_signal.h describes it. */
#include <stdlib.h>
#include <string.h>

#include "mlpbp_family.h"

/* Whether any column is further than its threshold from the anchor. If so, the anchor follows. */
#ifndef MLPBP_ASSEMBLY
MLPBP_OWN_REGISTERS static bool mlpbp_trigger_moved(const mlpbp_trigger *trigger,
                                                    const int16_t *row) {
    const uint16_t *thresholds = trigger->thresholds;
    int16_t *anchor = trigger->anchor;
    size_t i = trigger->columns;
    do {
        if (i-- == 0)
            return false;
    } while (labs((int32_t)row[i] - anchor[i]) <= thresholds[i]);
    for (i = 0; i < trigger->columns; i++)
        anchor[i] = row[i];
    return true;
}
#else /* in mlpbp_trigger_avr.S */
bool mlpbp_trigger_moved(const mlpbp_trigger *trigger, const int16_t *row);
MLPBP_CHECK_OFFSET(mlpbp_trigger, anchor, 4);
#endif

/* Floats from 0 upwards are in the order of their bits, which are quicker to compare. */
static MLPBP_IN_LINE bool exceeds(float change, float threshold) {
    return ((mlpbp_float){change}.bits & INT32_MAX) > (mlpbp_float){threshold}.bits;
}

static bool floats_moved(const mlpbp_trigger *trigger, const float *row) {
    const float *thresholds = trigger->thresholds;
    float *anchor = trigger->anchor;
    for (uint16_t i = 0; i < trigger->columns; i++) {
        if (exceeds(row[i] - anchor[i], thresholds[i])) {
            memcpy(anchor, row, trigger->columns * sizeof *row);
            return true;
        }
    }
    return false;
}

/* A stream's first row is where the sensor rests. */
static void drop_anchor(mlpbp_trigger *trigger, const void *row, size_t reading_bytes) {
    memcpy(trigger->anchor, row, trigger->columns * reading_bytes);
    trigger->anchored = true;
}

/* Count a row, and tell whether it belongs to a movement. */
static MLPBP_IN_LINE bool belongs(mlpbp_trigger *trigger, bool moved) {
    trigger->ended = false;
    if (moved) {
        if (trigger->moves < trigger->fewest)
            trigger->moves++;
        trigger->quiet = 0;
        return true;
    }
    if (trigger->moves == 0)
        return false;
    trigger->quiet++;
    if (trigger->quiet < trigger->patience)
        return trigger->quiet <= trigger->grace;
    trigger->ended = trigger->moves >= trigger->fewest;
    trigger->moves = 0;
    return false;
}

bool mlpbp_trigger_add(mlpbp_trigger *trigger, const int16_t *row) {
    if (trigger->anchored)
        return belongs(trigger, mlpbp_trigger_moved(trigger, row));
    drop_anchor(trigger, row, sizeof *row);
    return belongs(trigger, false);
}

bool mlpbp_trigger_add_floats(mlpbp_trigger *trigger, const float *row) {
    if (trigger->anchored)
        return belongs(trigger, floats_moved(trigger, row));
    drop_anchor(trigger, row, sizeof *row);
    return belongs(trigger, false);
}
