/* A learner's lessons in a storage. docs/learner.md has the layout.
 *
 * Each lesson has a record of its own, which is written once and takes effect with its last byte:
 * the mark. So a power cut, or a damaged byte, costs one lesson at most.
 */
#include <string.h>

#include "mlpbp_learner_internal.h"
#include "mlpbp_storage_internal.h"

enum { AT_SIGN, AT_KIND, AT_COLUMNS, AT_RECORDS }; /* the storage's first bytes */
enum { RECORD_MARK, RECORD_CLASS, RECORD_LESSON }; /* a record's; then comes a CRC */
enum { LESSONS_SIGN = 0x4C, IN_USE = 0xA5, NOT_IN_USE = 0xFF };
enum { RECORD_CRC_BYTES = 4, NO_RECORD = 0 };

static uint16_t record_bytes(const mlpbp_learner *learner) {
    return RECORD_LESSON + learner->lesson_bytes + RECORD_CRC_BYTES;
}

/* The address of the record after this one, where NO_RECORD comes before the first and after the
 * last. */
static uint16_t next_record(const mlpbp_learner *learner, uint16_t record) {
    const uint32_t next =
        record == NO_RECORD ? (uint16_t)AT_RECORDS : record + record_bytes(learner);
    return next + record_bytes(learner) <= learner->storage.size ? (uint16_t)next
                                                                 : (uint16_t)NO_RECORD;
}

#define FOR_EACH_RECORD(record)                                                                    \
    for (uint16_t record = next_record(learner, NO_RECORD); record != NO_RECORD;                   \
         record = next_record(learner, record))

/* A new storage is full of 0xFF, or of zeros. */
static bool is_free(const mlpbp_learner *learner, uint16_t record) {
    const uint8_t mark = learner->storage.read(record + RECORD_MARK);
    return mark == NOT_IN_USE || mark == 0;
}

static uint8_t class_at(const mlpbp_learner *learner, uint16_t record) {
    return learner->storage.read(record + RECORD_CLASS);
}

/* Over the kind and the columns too, so that no other learner takes the record for its own. */
static uint32_t record_crc(const mlpbp_learner *learner, uint16_t record) {
    uint32_t crc = mlpbp_crc(mlpbp_crc(MLPBP_CRC_START, learner->kind), learner->columns);
    for (uint16_t i = RECORD_CLASS; i < RECORD_LESSON + learner->lesson_bytes; i++)
        crc = mlpbp_crc(crc, learner->storage.read(record + i));
    return ~crc;
}

static uint16_t crc_address(const mlpbp_learner *learner, uint16_t record) {
    return record + RECORD_LESSON + learner->lesson_bytes;
}

static bool is_sound(const mlpbp_learner *learner, uint16_t record) {
    return mlpbp_storage_get(&learner->storage, crc_address(learner, record), RECORD_CRC_BYTES) ==
           record_crc(learner, record);
}

static bool record_holds(const mlpbp_learner *learner, uint16_t record, uint8_t class_index,
                         uint8_t number) {
    if (is_free(learner, record) || class_at(learner, record) != class_index)
        return false;
    const uint8_t *lesson = mlpbp_lesson_at(learner, class_index, number);
    for (uint16_t i = 0; i < learner->lesson_bytes; i++)
        if (learner->storage.read(record + RECORD_LESSON + i) != lesson[i])
            return false;
    return is_sound(learner, record);
}

/* ---- Writing ---- */

static bool free_record(const mlpbp_learner *learner, uint16_t record) {
    return is_free(learner, record) ||
           mlpbp_storage_put(&learner->storage, record + RECORD_MARK, NOT_IN_USE, 1);
}

static bool write_record(const mlpbp_learner *learner, uint16_t record, uint8_t class_index,
                         uint8_t number) {
    const mlpbp_storage *storage = &learner->storage;
    const uint8_t *lesson = mlpbp_lesson_at(learner, class_index, number);
    return free_record(learner, record) &&
           mlpbp_storage_put(storage, record + RECORD_CLASS, class_index, 1) &&
           mlpbp_storage_put_bytes(storage, record + RECORD_LESSON, lesson,
                                   learner->lesson_bytes) &&
           mlpbp_storage_put(storage, crc_address(learner, record), record_crc(learner, record),
                             RECORD_CRC_BYTES) &&
           mlpbp_storage_put(storage, record + RECORD_MARK, IN_USE, 1);
}

/* Into the first record that is free and takes it. A worn one is passed over. */
static mlpbp_status write_lesson(const mlpbp_learner *learner, uint8_t class_index,
                                 uint8_t number) {
    mlpbp_status status = MLPBP_FULL;
    FOR_EACH_RECORD(record) {
        if (!is_free(learner, record))
            continue;
        if (write_record(learner, record, class_index, number))
            return MLPBP_OK;
        status = MLPBP_DAMAGED;
    }
    return status;
}

static bool is_stored(const mlpbp_learner *learner, uint8_t class_index, uint8_t number) {
    FOR_EACH_RECORD(record) {
        if (record_holds(learner, record, class_index, number))
            return true;
    }
    return false;
}

/* Free one record of the class whose lesson has given way to another. False if there is none. */
static bool free_one_replaced(const mlpbp_learner *learner, uint8_t class_index) {
    FOR_EACH_RECORD(record) {
        if (is_free(learner, record) || class_at(learner, record) != class_index)
            continue;
        bool kept = false;
        for (uint8_t number = 0; number < learner->counts[class_index] && !kept; number++)
            kept = record_holds(learner, record, class_index, number);
        if (!kept && free_record(learner, record))
            return true;
    }
    return false;
}

static void free_damaged(const mlpbp_learner *learner) {
    FOR_EACH_RECORD(record) {
        if (!is_free(learner, record) && !is_sound(learner, record))
            free_record(learner, record);
    }
}

/* Say whose lessons these are, and end the save. */
static void sign_storage(const mlpbp_learner *learner) {
    mlpbp_storage_put(&learner->storage, AT_KIND, learner->kind, 1);
    mlpbp_storage_put(&learner->storage, AT_COLUMNS, learner->columns, 1);
    learner->storage.write(AT_SIGN, LESSONS_SIGN, true);
}

/* A lesson that has been replaced is freed only after a new one is safe. */
mlpbp_status mlpbp_learner_save(mlpbp_learner *learner, uint8_t class_index) {
    if (learner->storage.size == 0)
        return MLPBP_OK;
    if (learner->foreign)
        return MLPBP_INVALID;
    mlpbp_status status = MLPBP_OK;
    const bool replaces = learner->kind != MLPBP_MOVEMENTS;
    bool changed = false;
    for (uint8_t number = 0; number < learner->counts[class_index] && status == MLPBP_OK;
         number++) {
        if (is_stored(learner, class_index, number))
            continue;
        if (!changed)
            free_damaged(learner);
        changed = true;
        status = write_lesson(learner, class_index, number);
        /* A save that was cut short may have left the spare record in use. */
        if (status == MLPBP_FULL && replaces && free_one_replaced(learner, class_index))
            status = write_lesson(learner, class_index, number);
        else if (status == MLPBP_OK && replaces)
            free_one_replaced(learner, class_index);
    }
    if (!changed)
        return MLPBP_OK;
    for (bool more = replaces && status == MLPBP_OK; more;)
        more = free_one_replaced(learner, class_index);
    sign_storage(learner);
    return status;
}

mlpbp_status mlpbp_learner_erase(mlpbp_learner *learner, int class_index) {
    if (learner->storage.size == 0)
        return MLPBP_OK;
    if (learner->foreign && class_index != MLPBP_EVERYTHING)
        return MLPBP_INVALID;
    mlpbp_status status = MLPBP_OK;
    FOR_EACH_RECORD(record) {
        const bool chosen =
            class_index == MLPBP_EVERYTHING || class_index == class_at(learner, record);
        if (chosen && !free_record(learner, record))
            status = MLPBP_DAMAGED;
    }
    free_damaged(learner);
    sign_storage(learner);
    learner->foreign = false;
    return status;
}

/* ---- Reading ---- */

/* Add the stored lessons to the learner's, and tell whether the storage has any. */
static bool load_lessons(mlpbp_learner *learner, bool *damaged) {
    bool found = false;
    FOR_EACH_RECORD(record) {
        if (is_free(learner, record))
            continue;
        if (!is_sound(learner, record)) {
            *damaged = true;
            continue;
        }
        found = true;
        const uint8_t class_index = class_at(learner, record);
        mlpbp_storage_get_bytes(&learner->storage, record + RECORD_LESSON, learner->latest,
                                learner->lesson_bytes);
        if (class_index >= learner->classes ||
            !mlpbp_lesson_add(learner, class_index, learner->places))
            mlpbp_learner_report(learner, MLPBP_FULL);
        learner->spare_distance = 0; /* the next may be of another class */
    }
    return found;
}

/* How many lessons of each class the storage has room for. Where lessons replace each other, each
 * class needs a record more, for the new one to be written first. */
static uint16_t storage_room(const mlpbp_learner *learner, uint16_t size) {
    if (size < AT_RECORDS)
        return 0;
    const uint16_t records = (size - AT_RECORDS) / record_bytes(learner) / learner->classes;
    return learner->kind != MLPBP_MOVEMENTS && records > 0 ? records - 1 : records;
}

mlpbp_status mlpbp_learner_keep(mlpbp_learner *learner, mlpbp_storage storage) {
    if (learner->classes == 0)
        return learner->status;
    const uint16_t room = storage_room(learner, storage.size);
    learner->status = MLPBP_NO_ROOM;
    if (room < 2)
        return learner->status;
    learner->status = MLPBP_OK;
    mlpbp_learner_pause(learner);
    learner->storage = storage;
    learner->room = room < learner->places ? (uint8_t)room : learner->places;

    const bool has_lessons = storage.read(AT_SIGN) == LESSONS_SIGN;
    bool ours = has_lessons && storage.read(AT_KIND) == learner->kind &&
                storage.read(AT_COLUMNS) == learner->columns;
    bool damaged = false;
    uint16_t model;
    if (load_lessons(learner, &damaged))
        ours = true; /* whatever has become of the first bytes */
    learner->foreign = !ours && (has_lessons || mlpbp_storage_find_model(&storage, &model) > 0);
    if (learner->foreign)
        mlpbp_learner_report(learner, MLPBP_INVALID);
    if (ours && damaged) /* what some other program has left is no damage */
        mlpbp_learner_report(learner, MLPBP_DAMAGED);

    for (uint8_t class_index = 0; class_index < learner->classes; class_index++)
        mlpbp_learner_report(learner, mlpbp_learner_save(learner, class_index));
    mlpbp_learner_learn(learner);
    return learner->status;
}
