/* Inputs that are nearly right, with CRCs that are, so that they get past the first checks. */
#include "fuzz.h"
#include "server.h"

static uint64_t state;

void seed_random(uint32_t seed) {
    state = seed;
}

uint32_t below(uint32_t limit) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((state >> 32) * limit >> 32);
}

bool one_in(uint32_t n) {
    return below(n) == 0;
}

uint32_t tricky(uint32_t usual) {
    if (!one_in(12))
        return 1 + below(usual);
    const uint32_t edges[] = {1, usual, 1u << below(17), 1u << below(32), 65536 / (1 + below(64))};
    return edges[below(5)] + below(5) - 2;
}

void put(bytes *to, uint32_t value, int count) {
    for (; count > 0 && to->length < sizeof to->data; count--, value >>= 8)
        to->data[to->length++] = (uint8_t)value;
}

void put_random(bytes *to, size_t count) {
    const uint8_t extremes[] = {0, 0, 0x7F, 0x80, 0xFF, 0xC0, 0xDB};
    const bool extreme = one_in(2);
    while (count-- && to->length < sizeof to->data)
        put(to, extreme ? extremes[below(sizeof extremes)] : below(256), 1);
}

uint32_t crc_of(const uint8_t *data, size_t count) {
    uint32_t crc = MLPBP_CRC_START;
    while (count--)
        crc = mlpbp_crc(crc, *data++);
    return ~crc;
}

void mutate(bytes *what) {
    const uint32_t length = (uint32_t)what->length;
    if (one_in(3))
        what->length = below(length);
    else if (one_in(2) || length == 0)
        put_random(what, one_in(2) ? 1 : below(300));
    else /* headers come first */
        what->data[below(one_in(2) && length > 16 ? 16 : length)] = (uint8_t)tricky(255);
}

static void put_float(bytes *to, float usual) {
    const uint32_t odd[] = {0, 1, 0x3F7FFFFF, 0x3F800000, 0x7F7FFFFF, 0x7F800000, 0x7FC00000, ~0u};
    uint32_t bits;
    memcpy(&bits, &usual, sizeof bits);
    put(to, one_in(12) ? odd[below(8)] : bits, 4);
}

static uint8_t some_depth(void) {
    return (uint8_t)(!one_in(10) ? 1 + below(3) : one_in(2) ? below(70) : 62 + below(4));
}

/* Returns the bytes of its weights. */
static size_t put_shape(bytes *to, uint8_t kind) {
    const uint8_t depth = some_depth();
    const uint32_t usual = depth > 3 ? 2 : one_in(3) ? 45 : 6;
    size_t width = (uint16_t)tricky(one_in(8) ? 900 : usual), weights = 0;
    put(to, kind, 1);
    put(to, depth, 1);
    put(to, (uint32_t)width, 2);
    for (uint8_t k = 0; k < depth; k++) {
        const uint16_t units = (uint16_t)(depth > 3 ? 1 + below(usual) : tricky(usual));
        put(to, units, 2);
        put(to, below(one_in(100) ? 256 : k + 1 == depth ? 5 : 4), 1);
        weights += (width + 1) * units;
        width = units;
    }
    return weights * kind;
}

static void put_fall(bytes *to) {
    put(to, tricky(100), 4);
    put(to, one_in(2) ? 0 : tricky(100), 4);
}

void put_request(bytes *to, uint8_t command, uint16_t most_rows, uint16_t sore_offset) {
    static uint32_t rows; /* often the same again, which resumes a paused epoch */
    if (command >= TRAIN && (rows > most_rows || one_in(2)))
        rows = one_in(3) ? most_rows - below(3) + 1u : tricky(most_rows);
    const uint32_t row = one_in(2) ? 0 : one_in(2) ? rows - below(3) : tricky(rows);
    if (command == CONFIGURE) {
        const uint8_t kind = (uint8_t)(1 << below(3));
        put_float(to, 0.5f);
        put_float(to, one_in(2) ? 0.9f : 0);
        put(to, kind == 1 || one_in(8) ? 0 : one_in(2) ? 1 : tricky(9), 2);
        put(to, below(65536), 2);
        put_shape(to, kind);
    } else if (command == WRITE || command == READ) {
        const uint8_t count = (uint8_t)tricky(one_in(2) ? 8 : 240);
        put(to, below(one_in(20) ? 256 : 3), 1);
        put(to, one_in(3) ? sore_offset + below(40) : tricky(one_in(2) ? 40 : 7400) - 1, 2);
        put(to, count, 1);
        put_random(to, command == WRITE ? count : 0);
    } else if (command == TRAIN) {
        put(to, rows, 2);
        put(to, tricky(61), 1);
        put_float(to, 0);
        put_fall(to);
    } else if (command == LEARN || command == PREDICT) {
        put(to, row, 2);
        put(to, rows, 2);
        if (command == LEARN) {
            put(to, one_in(2) ? rows - row : tricky(100000), 4);
            put(to, tricky(100000), 4);
            put_fall(to);
        }
    } else if (command == DECAY) {
        put_float(to, 0.5f);
        put_fall(to);
    } else if (command == SAVE) {
        put(to, tricky(one_in(2) ? 20 : 4100) - 1, 2);
    }
}

void make_int8_model(bytes *block) {
    const uint8_t depth = some_depth();
    uint16_t width = (uint16_t)tricky(one_in(4) ? 4500 : 9);
    block->length = 0;
    put(block, 0x01386D, 3);
    put(block, depth, 1);
    put(block, 0, 4);
    put(block, width, 2);
    for (uint8_t k = 0; k < depth; k++) {
        const uint16_t units = (uint16_t)(depth > 3 ? 1 + below(4) : tricky(one_in(8) ? 2000 : 9));
        put(block, units, 2);
        put(block, below(one_in(100) ? 256 : 4), 1);
        put(block, one_in(8) ? below(256) : 0, 1);
        put(block, below(256), 1);
        put_random(block, (size_t)(units + 3) / 4 * 4 * (width + 5));
        width = units;
    }
    while (one_in(4))
        mutate(block);
    const size_t length = block->length;
    block->length = 4;
    put(block, one_in(20) ? tricky(30) : (uint32_t)length + 4, 4);
    block->length = length;
    put(block, crc_of(block->data, length), 4);
}

void make_eeprom(void) {
    static bytes slot; /* the generation, the length, the body */
    for (int index = 0; index < 2; index++) {
        slot.length = 0;
        put_random(&slot, 3);
        put_random(&slot, put_shape(&slot, (uint8_t)(one_in(20) ? 1 : 2 << below(2))));
        put_random(&slot, one_in(2) ? 0 : below(6000));
        while (one_in(4))
            mutate(&slot);
        const size_t room = EEPROM_BYTES - EEPROM_HEADERS, wanted = slot.length - 3;
        const size_t length = wanted < room ? wanted : room;
        const uint32_t claimed = one_in(8) ? tricky(8000) : (uint32_t)length;
        slot.length = 1;
        put(&slot, claimed, 2);
        const uint32_t crc = crc_of(slot.data, 3 + length);
        eeprom[8 * index] = 0xB1;
        memcpy(eeprom + 8 * index + 1, slot.data, 3);
        memcpy(eeprom + 8 * index + 4, &crc, 4);
        memcpy(eeprom + (index ? EEPROM_BYTES - length : EEPROM_HEADERS), slot.data + 3, length);
    }
}
