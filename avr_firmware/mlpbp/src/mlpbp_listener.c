/* Listener: gathering the rows of each sample from a stream, by a trigger or in windows. */
#include "mlpbp_family.h"

/* If the rows so far have been forgotten, so is their movement. */
static MLPBP_IN_LINE void follow_features(const mlpbp_listener *listener) {
    if (listener->features->rows == 0)
        listener->trigger->moves = 0;
}

/* One row beyond the longest is gathered, to show that there were too many. */
static MLPBP_IN_LINE bool is_too_long(const mlpbp_listener *listener) {
    return listener->features->rows > listener->trigger->longest;
}

/* What the rows so far have come to. */
static MLPBP_IN_LINE int outcome(const mlpbp_listener *listener) {
    const mlpbp_trigger *trigger = listener->trigger;
    if (!trigger)
        return listener->features->rows < listener->window ? MLPBP_WAITING : MLPBP_SAMPLE;
    if (trigger->moves > 0)
        return MLPBP_WAITING;
    if (trigger->ended && !is_too_long(listener))
        return MLPBP_SAMPLE;
    listener->features->rows = 0; /* at rest, or after a knock or too long a movement */
    return trigger->ended ? MLPBP_UNFAMILIAR : MLPBP_WAITING;
}

int mlpbp_listen(const mlpbp_listener *listener, const int16_t *row) {
    if (listener->trigger) {
        follow_features(listener);
        if (!mlpbp_trigger_add(listener->trigger, row) || is_too_long(listener))
            return outcome(listener);
    }
    mlpbp_features_add(listener->features, row);
    return outcome(listener);
}

int mlpbp_listen_floats(const mlpbp_listener *listener, const float *row) {
    if (!mlpbp_all_finite(row, listener->features->columns))
        return MLPBP_WAITING;
    if (listener->trigger) {
        follow_features(listener);
        if (!mlpbp_trigger_add_floats(listener->trigger, row) || is_too_long(listener))
            return outcome(listener);
    }
    mlpbp_features_add_finite(listener->features, row);
    return outcome(listener);
}

int mlpbp_listen_end(const mlpbp_listener *listener) {
    mlpbp_trigger *trigger = listener->trigger;
    if (!trigger) {
        listener->features->rows = 0;
        return MLPBP_WAITING;
    }
    follow_features(listener);
    trigger->ended = trigger->moves >= trigger->fewest;
    trigger->moves = 0;
    trigger->anchored = false;
    return outcome(listener);
}
