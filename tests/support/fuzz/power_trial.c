/* Cuts the power at every byte of a series of saves. */
#include "fuzz.h"

enum { SHAPE_BYTES = 7, ROOM = EEPROM_BYTES - EEPROM_HEADERS };

static long cuts, previous_kept, none_left;

/* A stored body of `length` bytes: one q16 neuron with random weights, and a note. */
static void invent(bytes *body, size_t length) {
    body->length = 0;
    put(body, 2 | 1 << 8, 2);
    put(body, 1 + below((uint32_t)(length - SHAPE_BYTES) / 2 - 1), 2);
    put(body, 1, 3);
    put_random(body, length - SHAPE_BYTES);
}

/* Returns whether the power lasted. */
static bool save(const bytes *body, long writes) {
    static int16_t memory[EEPROM_BYTES];
    static mlpbp_layer layer;
    static mlpbp_net net;
    layer = (mlpbp_layer)MLPBP_LAYER(body->data[2] | body->data[3] << 8, 1, MLPBP_SIGMOID);
    assert(mlpbp_init(&net, &mlpbp_q16, &layer, 1, NULL, memory, sizeof memory) == MLPBP_OK);
    const size_t note = SHAPE_BYTES + 2u * net.weights;
    memcpy(layer.w, body->data + SHAPE_BYTES, note - SHAPE_BYTES);
    writes_left = writes;
    if (setjmp(halt))
        return false;
    assert(mlpbp_save(&net, body->data + note, (uint16_t)(body->length - note)) == MLPBP_OK);
    return true;
}

static void find(bytes *found) {
    uint16_t at = 0;
    found->length = mlpbp_find_stored(&at);
    memcpy(found->data, eeprom + at, found->length);
}

static bool same(const bytes *a, const bytes *b) {
    return a->length == b->length && memcmp(a->data, b->data, a->length) == 0;
}

static void cut_everywhere(size_t length) {
    static uint8_t start[EEPROM_BYTES];
    static bytes previous, next, found;
    memcpy(start, eeprom, sizeof start);
    find(&previous);
    invent(&next, length);
    long writes = 0;
    for (; !save(&next, writes); writes++, cuts++) {
        find(&found);
        if (same(&found, &previous))
            previous_kept++;
        else if (found.length == 0 && previous.length + length > ROOM)
            none_left++;
        else
            assert(same(&found, &next));
        memcpy(eeprom, start, sizeof start);
    }
    find(&found);
    assert(same(&found, &next));
    if (length < 100 && one_in(3)) { /* the next save starts from the remains of a cut */
        memcpy(eeprom, start, sizeof start);
        save(&next, below((uint32_t)writes));
    }
}

void power_trial(void) {
    /* Pairs that just fit and that just do not, in either slot, and the largest of all. */
    const size_t lengths[] = {20, ROOM - 20, 21, 2040, 2040, 2041, 2040, ROOM, 11};
    memset(eeprom, 0xFF, sizeof eeprom);
    for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++)
        cut_everywhere(lengths[i]);
    for (int i = 0; i < 1100; i++) /* until the generation has wrapped round */
        cut_everywhere(11 + below(20));
    printf("cuts %ld\nprevious %ld\nnone %ld\n", cuts, previous_kept, none_left);
}
