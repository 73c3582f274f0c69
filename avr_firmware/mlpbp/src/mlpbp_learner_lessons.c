/* A sample as a few bytes, and each class's share of them.
 *
 * A lesson needs no scaling to be read, so it never has to be written again. For each column:
 *
 *     a row       the reading (2 bytes)
 *     a state     the mean (2), then the deviation and three bands as logarithms (1 each)
 *     a movement  the mean (2), the deviation's logarithm (1), then eight parts (half a byte each)
 */
#include <string.h>

#include "mlpbp_learner_internal.h"

/* Features are rounded up from a little under a half. Sums of whole readings often give exactly a
 * half, where the last digit of a float would decide, and C and umlp would part ways. */
#define ROUNDING 0.5137f

enum { MEAN_FEATURE, DEVIATION_FEATURE };
enum { QUICK_BANDS = 3 }; /* a window holds so few of the slower bands' pairs that they are noise */

uint8_t *mlpbp_lesson_at(const mlpbp_learner *learner, uint8_t class_index, uint8_t number) {
    return learner->lessons +
           ((size_t)class_index * learner->places + number) * learner->lesson_bytes;
}

/* ---- From a sample to bytes, and back to values ---- */

/* With 32,768 added, so that no value is negative. */
static uint8_t *put_level(uint8_t *bytes, int16_t level) {
    const uint16_t value = (uint16_t)((uint16_t)level + 0x8000u);
    *bytes++ = (uint8_t)value;
    *bytes++ = (uint8_t)(value >> 8);
    return bytes;
}

static int16_t nearest_level(float mean) {
    const float rounded = mean + ROUNDING;
    const int32_t level = (int32_t)rounded;
    return (int16_t)(rounded < level ? level - 1 : level);
}

/* 16 more for each doubling of a size, from 0 for none to 240 for 65,535. */
static uint8_t logarithm_of(float size) {
    uint32_t eighths = (uint32_t)(8 * size + ROUNDING) + 16;
    uint8_t logarithm = 0;
    for (; eighths >= 32; eighths /= 2)
        logarithm += 16;
    return (uint8_t)(logarithm + eighths - 16);
}

/* A part, in quarters of a deviation from the mean: from 0 to 15, with 8 at the mean. */
static uint8_t part_of(float part, const float *size) {
    const float deviation = size[DEVIATION_FEATURE] > 1 ? size[DEVIATION_FEATURE] : 1;
    const float quarters = (part - size[MEAN_FEATURE]) * 4 / deviation + (8 + ROUNDING);
    if (quarters < 0)
        return 0;
    return quarters < 15 ? (uint8_t)quarters : 15;
}

void mlpbp_lesson_from_row(mlpbp_learner *learner, const int16_t *row) {
    uint8_t *bytes = learner->latest;
    for (uint8_t column = 0; column < learner->columns; column++)
        bytes = put_level(bytes, row[column]);
}

void mlpbp_lesson_from_features(mlpbp_learner *learner, const float *features) {
    uint8_t *bytes = learner->latest;
    for (uint8_t column = 0; column < learner->columns; column++) {
        const float *size = features;
        features += MLPBP_SIZE_FEATURES;
        bytes = put_level(bytes, nearest_level(size[MEAN_FEATURE]));
        *bytes++ = logarithm_of(size[DEVIATION_FEATURE]);
        if (learner->kind == MLPBP_STATES) {
            for (uint8_t band = 0; band < QUICK_BANDS; band++)
                *bytes++ = logarithm_of(features[band]);
            features += MLPBP_RHYTHM_FEATURES;
        } else {
            for (uint8_t part = 0; part < MLPBP_ORDER_FEATURES; part += 2, features += 2)
                *bytes++ = (uint8_t)(part_of(features[0], size) + 16 * part_of(features[1], size));
        }
    }
}

uint16_t mlpbp_lesson_value(const mlpbp_learner *learner, const uint8_t *column, uint8_t k) {
    if (k == 0)
        return (uint16_t)(column[0] + 256u * column[1]);
    if (k == 1 || learner->kind == MLPBP_STATES)
        return column[k + 1];
    const uint8_t two_parts = column[2 + k / 2];
    return k % 2 == 0 ? two_parts % 16 : two_parts / 16;
}

/* ---- A class's lessons. They are kept sorted, so the order of teaching leaves no trace ---- */

/* How many of the class's lessons come before the latest sample. */
static uint8_t lessons_before(const mlpbp_learner *learner, uint8_t class_index) {
    uint8_t number = 0;
    while (number < learner->counts[class_index] &&
           memcmp(mlpbp_lesson_at(learner, class_index, number), learner->latest,
                  learner->lesson_bytes) < 0)
        number++;
    return number;
}

static void insert_lesson(mlpbp_learner *learner, uint8_t class_index) {
    const uint8_t number = lessons_before(learner, class_index);
    const size_t bytes = learner->lesson_bytes;
    uint8_t *place = mlpbp_lesson_at(learner, class_index, number);
    memmove(place + bytes, place, (learner->counts[class_index] - number) * bytes);
    memcpy(place, learner->latest, bytes);
    learner->counts[class_index]++;
}

static void remove_lesson(mlpbp_learner *learner, uint8_t class_index, uint8_t number) {
    const size_t bytes = learner->lesson_bytes;
    uint8_t *place = mlpbp_lesson_at(learner, class_index, number);
    learner->counts[class_index]--;
    memmove(place, place + bytes, (learner->counts[class_index] - number) * bytes);
}

/* The lesson that the class would miss least is the one that is most like another. */
static void find_spare_lesson(mlpbp_learner *learner, uint8_t class_index) {
    mlpbp_learner_fit_scaling(learner, class_index, class_index + 1);
    uint32_t least = MLPBP_FAR;
    learner->spare_lesson = 0;
    for (uint8_t number = 0; number < learner->counts[class_index]; number++) {
        const uint8_t *lesson = mlpbp_lesson_at(learner, class_index, number);
        mlpbp_learner_scale(learner, lesson, learner->x);
        const uint32_t distance = mlpbp_learner_nearest(learner, class_index, lesson);
        if (distance < least) {
            least = distance;
            learner->spare_lesson = number;
        }
    }
    learner->spare_distance = least + 1;
}

/* Each movement is made on purpose, so none is dropped for another. Rows and states come in floods:
 * a full class takes one that adds more than its spare lesson does, and so covers all it has met.
 */
bool mlpbp_lesson_add(mlpbp_learner *learner, uint8_t class_index, uint8_t room) {
    const uint8_t count = learner->counts[class_index];
    const uint8_t number = lessons_before(learner, class_index);
    if (number < count && memcmp(mlpbp_lesson_at(learner, class_index, number), learner->latest,
                                 learner->lesson_bytes) == 0)
        return true; /* it has this one */
    if (count >= room) {
        if (learner->kind == MLPBP_MOVEMENTS)
            return false;
        if (learner->spare_distance == 0)
            find_spare_lesson(learner, class_index);
        mlpbp_learner_scale(learner, learner->latest, learner->x);
        if (mlpbp_learner_nearest(learner, class_index, NULL) < learner->spare_distance)
            return true;
        remove_lesson(learner, class_index, learner->spare_lesson);
    }
    insert_lesson(learner, class_index);
    learner->spare_distance = 0;
    return true;
}
