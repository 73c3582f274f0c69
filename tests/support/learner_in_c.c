/* One learner on this computer, for learner_in_c.py, with a storage whose power can fail. */
#include <assert.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include "mlpbp_learner.h"

enum { STORAGE_BYTES = 16384, GUARD_BYTES = 64, GUARD = 0xD7, POWER_FAILED = 100 };

uint8_t memory[STORAGE_BYTES];
int32_t writes[STORAGE_BYTES]; /* to each byte, that changed it */
int32_t writes_left;           /* the power fails in the one after them; or -1 */
int32_t torn;                  /* what that write leaves */
int32_t worn;                  /* the address of a byte that takes no write; or -1 */

static mlpbp_learner learner;
static uint8_t *arena;
static size_t arena_bytes;
static jmp_buf halt;

static uint8_t read_byte(uint16_t address) {
    assert(address < learner.storage.size);
    return memory[address];
}

static void write_byte(uint16_t address, uint8_t byte, bool last) {
    (void)last;
    assert(address < learner.storage.size);
    if (address == worn || memory[address] == byte)
        return;
    if (writes_left >= 0 && writes_left-- == 0) {
        memory[address] = (uint8_t)torn;
        longjmp(halt, 1);
    }
    memory[address] = byte;
    writes[address]++;
}

/* Gives `result`, once it is clear that nothing was written beyond the arena. */
static int checked(int result) {
    for (size_t i = 0; i < GUARD_BYTES; i++)
        assert(arena[1 + arena_bytes + i] == GUARD);
    return result;
}

int bytes_for(int kind, int columns, int classes, int lessons) {
    return (int)MLPBP_LEARNER_BYTES(kind, columns, classes, lessons);
}

/* The arena is full of rubbish, and has the worst alignment. */
int begin(int kind, int columns, int classes, int bytes) {
    arena_bytes = (size_t)bytes;
    arena = realloc(arena, 1 + arena_bytes + GUARD_BYTES);
    memset(arena, GUARD, 1 + arena_bytes + GUARD_BYTES);
    return checked(mlpbp_learner_begin(&learner, (mlpbp_kind)kind, (uint8_t)columns,
                                       (uint8_t)classes, arena + 1, arena_bytes));
}

int teach(int class_index) {
    if (setjmp(halt))
        return POWER_FAILED;
    mlpbp_learner_teach(&learner, class_index);
    return checked(learner.status);
}

int listen_to(const int16_t *rows, int count, int columns, int32_t *answers, float *strangeness) {
    if (setjmp(halt))
        return POWER_FAILED;
    for (int i = 0; i < count; i++) {
        answers[i] = mlpbp_learner_listen(&learner, rows + i * columns);
        strangeness[i] = learner.strangeness;
    }
    return checked(learner.status);
}

int keep(int size) {
    if (setjmp(halt))
        return POWER_FAILED;
    const mlpbp_storage storage = {read_byte, write_byte, (uint16_t)size};
    return checked(mlpbp_learner_keep(&learner, storage));
}

int forget(int class_index) {
    if (setjmp(halt))
        return POWER_FAILED;
    return checked(mlpbp_learner_forget(&learner, class_index));
}

int count_of(int class_index) {
    return learner.counts[class_index];
}

void set_strictness(float strictness) {
    learner.strictness = strictness;
}
