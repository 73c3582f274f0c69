/* A model in a storage, safe against a power cut. docs/spec/protocol.md has the layout.
 *
 * There are two slots. One's body grows up from the headers and the other's down from the end, so
 * any two models that fit together lie apart. A save goes to the slot that is not in use, and takes
 * effect with its very last byte: the header's mark.
 */
#include "mlpbp_storage_internal.h"

/* ---- Numbers and bytes ---- */

uint32_t mlpbp_storage_get(const mlpbp_storage *storage, uint16_t address, uint8_t bytes) {
    uint32_t value = 0;
    while (bytes--)
        value = value << 8 | storage->read(address + bytes);
    return value;
}

void mlpbp_storage_get_bytes(const mlpbp_storage *storage, uint16_t address, void *bytes,
                             uint16_t count) {
    for (uint16_t i = 0; i < count; i++)
        ((uint8_t *)bytes)[i] = storage->read(address + i);
}

/* The serial server has little stack, so the innermost calls are written out. */
#define NO_CALL inline __attribute__((always_inline))

static NO_CALL bool put_byte(const mlpbp_storage *storage, uint16_t address, uint8_t byte) {
    if (storage->read(address) != byte)
        storage->write(address, byte, false);
    return storage->read(address) == byte;
}

bool mlpbp_storage_put(const mlpbp_storage *storage, uint16_t address, uint32_t value,
                       uint8_t bytes) {
    for (; bytes > 0; bytes--, value >>= 8)
        if (!put_byte(storage, address++, (uint8_t)value))
            return false;
    return true;
}

bool mlpbp_storage_put_bytes(const mlpbp_storage *storage, uint16_t address, const void *bytes,
                             uint16_t count) {
    for (const uint8_t *byte = bytes; count > 0; count--)
        if (!put_byte(storage, address++, *byte++))
            return false;
    return true;
}

/* ---- The two slots ---- */

enum {
    MARK = 0,
    GENERATION = 1,
    LENGTH = 2,
    CHECKSUM = 4,
    HEADER_BYTES = 8
}; /* a header's fields */
enum { SLOT_IS_WHOLE = 0xB1, BODIES = 2 * HEADER_BYTES, NO_SLOT = 2 };

static uint16_t header_of(uint8_t slot) {
    return slot * HEADER_BYTES;
}

static NO_CALL uint16_t length_of(const mlpbp_storage *storage, uint8_t slot) {
    const uint16_t address = header_of(slot) + LENGTH;
    return (uint16_t)(storage->read(address) + 256u * storage->read(address + 1));
}

static NO_CALL uint16_t body_of(const mlpbp_storage *storage, uint8_t slot) {
    return slot == 0 ? (uint16_t)BODIES : storage->size - length_of(storage, slot);
}

/* Over the generation, the length and the body. */
static NO_CALL uint32_t checksum(const mlpbp_storage *storage, uint8_t slot) {
    const uint16_t body = body_of(storage, slot), end = body + length_of(storage, slot);
    uint32_t crc = MLPBP_CRC_START;
    for (uint8_t field = GENERATION; field < CHECKSUM; field++)
        crc = mlpbp_crc(crc, storage->read(header_of(slot) + field));
    for (uint16_t address = body; address < end; address++)
        crc = mlpbp_crc(crc, storage->read(address));
    return ~crc;
}

static bool is_whole(const mlpbp_storage *storage, uint8_t slot) {
    return storage->size > BODIES && storage->read(header_of(slot) + MARK) == SLOT_IS_WHOLE &&
           length_of(storage, slot) <= storage->size - BODIES &&
           mlpbp_storage_get(storage, header_of(slot) + CHECKSUM, 4) == checksum(storage, slot);
}

static uint8_t next_generation(const mlpbp_storage *storage, uint8_t slot) {
    return (uint8_t)(storage->read(header_of(slot) + GENERATION) + 1);
}

static uint8_t newest_slot(const mlpbp_storage *storage) {
    uint8_t newest = NO_SLOT;
    for (uint8_t slot = 0; slot < 2; slot++) {
        if (!is_whole(storage, slot))
            continue;
        if (newest == 0 && storage->read(header_of(0) + GENERATION) == next_generation(storage, 1))
            break; /* both are whole, and the first is one ahead */
        newest = slot;
    }
    return newest;
}

uint16_t mlpbp_storage_find_model(const mlpbp_storage *storage, uint16_t *address) {
    const uint8_t slot = newest_slot(storage);
    if (slot == NO_SLOT)
        return 0;
    *address = body_of(storage, slot);
    return length_of(storage, slot);
}

/* ---- A body: the shape, the weights, the note, and an export's extra bytes and fingerprint ----
 *
 * A tag of four letters follows each of the last two, so that they can be found from the end.
 */

#define EXTRA_TAG 0x78706C6DUL       /* "mlpx" */
#define FINGERPRINT_TAG 0x66706C6DUL /* "mlpf" */
enum { TAG_BYTES = 4, FINGERPRINT_BYTES = 4 };

static uint16_t shape_bytes(const mlpbp_net *net) {
    return 4 + 3 * net->depth;
}

static uint8_t shape_byte(const mlpbp_net *net, uint16_t i) {
    uint16_t inputs = net->layers->inputs;
    const uint8_t start[] = {net->format->value_bytes, net->depth, inputs & 255, inputs >> 8};
    if (i < sizeof start)
        return start[i];
    const mlpbp_layer *layer = &net->layers[(i - sizeof start) / 3];
    const uint8_t entry[] = {layer->units & 255, layer->units >> 8, layer->activation};
    return entry[(i - sizeof start) % 3];
}

static uint32_t weight_bytes(const mlpbp_net *net) {
    return (uint32_t)net->weights * net->format->value_bytes;
}

/* Writes a body's pieces one after another, and stops at the first byte that does not hold. */
typedef struct {
    const mlpbp_storage *storage;
    uint16_t address;
    bool sound;
} body_writer;

static void append_number(body_writer *writer, uint32_t value, uint8_t bytes) {
    if (writer->sound)
        writer->sound = mlpbp_storage_put(writer->storage, writer->address, value, bytes);
    writer->address += bytes;
}

static void append_bytes(body_writer *writer, const void *bytes, uint16_t count) {
    if (writer->sound)
        writer->sound = mlpbp_storage_put_bytes(writer->storage, writer->address, bytes, count);
    writer->address += count;
}

mlpbp_status mlpbp_storage_save_model(const mlpbp_storage *storage, const mlpbp_net *net,
                                      const void *note, uint16_t note_bytes) {
    const uint16_t room = storage->size > BODIES ? storage->size - BODIES : 0;
    uint32_t length = shape_bytes(net) + weight_bytes(net) + note_bytes;
    if (net->fingerprint)
        length += FINGERPRINT_BYTES + TAG_BYTES;
    if (length > room)
        return MLPBP_NO_ROOM;
    const bool with_extra = net->extra && length + net->extra_bytes + TAG_BYTES <= room;
    if (with_extra)
        length += net->extra_bytes + TAG_BYTES;

    const uint8_t old = newest_slot(storage), slot = old == 0;
    const uint16_t header = header_of(slot);
    body_writer writer = {storage, header + MARK, true};
    append_number(&writer, 0, 1);
    if (old != NO_SLOT && length + length_of(storage, old) > room) {
        writer.address = header_of(old) + MARK;
        append_number(&writer, 0, 1);
    }
    writer.address = header + GENERATION;
    append_number(&writer, next_generation(storage, !slot), 1);
    append_number(&writer, length, 2);

    writer.address = body_of(storage, slot);
    for (uint16_t i = 0; i < shape_bytes(net); i++)
        append_number(&writer, shape_byte(net, i), 1);
    append_bytes(&writer, net->layers->w, (uint16_t)weight_bytes(net));
    append_bytes(&writer, note, note_bytes);
    if (with_extra) {
        append_bytes(&writer, net->extra, net->extra_bytes);
        append_number(&writer, EXTRA_TAG, TAG_BYTES);
    }
    if (net->fingerprint) {
        append_number(&writer, net->fingerprint, FINGERPRINT_BYTES);
        append_number(&writer, FINGERPRINT_TAG, TAG_BYTES);
    }
    if (!writer.sound || !mlpbp_storage_put(storage, header + CHECKSUM, checksum(storage, slot), 4))
        return MLPBP_DAMAGED;
    storage->write(header + MARK, SLOT_IS_WHOLE, true);
    return storage->read(header + MARK) == SLOT_IS_WHOLE ? MLPBP_OK : MLPBP_DAMAGED;
}

/* A softmax's weights also come without it: as a linear layer, or as a lone sigmoid. */
static bool suits(const mlpbp_net *net, uint16_t i, uint8_t stored) {
    const uint8_t own = shape_byte(net, i);
    return stored == own || (own == MLPBP_SOFTMAX && i == shape_bytes(net) - 1 &&
                             stored == (net->output->units > 1 ? MLPBP_LINEAR : MLPBP_SIGMOID));
}

/* Whether the bytes from `start` to `end` close with `count` bytes and then this tag. */
static bool ends_with(const mlpbp_storage *storage, uint16_t start, uint16_t end, uint16_t count,
                      uint32_t tag) {
    return (uint16_t)(end - start) >= (uint32_t)count + TAG_BYTES &&
           mlpbp_storage_get(storage, end - TAG_BYTES, TAG_BYTES) == tag;
}

mlpbp_status mlpbp_storage_restore_model(const mlpbp_storage *storage, mlpbp_net *net) {
    uint16_t body = 0;
    const uint16_t length = mlpbp_storage_find_model(storage, &body);
    if (length == 0)
        return MLPBP_NOT_FOUND;
    if (length < shape_bytes(net) + weight_bytes(net))
        return MLPBP_INVALID;
    for (uint16_t i = 0; i < shape_bytes(net); i++)
        if (!suits(net, i, storage->read(body + i)))
            return MLPBP_INVALID;

    const uint16_t weights = body + shape_bytes(net), note = weights + (uint16_t)weight_bytes(net);
    uint16_t end = body + length;
    if (ends_with(storage, note, end, FINGERPRINT_BYTES, FINGERPRINT_TAG)) {
        end -= FINGERPRINT_BYTES + TAG_BYTES;
        const uint32_t fingerprint = mlpbp_storage_get(storage, end, FINGERPRINT_BYTES);
        if (net->fingerprint && net->fingerprint != fingerprint)
            return MLPBP_INVALID;
    }
    mlpbp_storage_get_bytes(storage, weights, net->layers->w, note - weights);
    if (ends_with(storage, note, end, net->extra_bytes, EXTRA_TAG))
        mlpbp_storage_get_bytes(storage, end - TAG_BYTES - net->extra_bytes, net->extra,
                                net->extra_bytes);
    return MLPBP_OK;
}

mlpbp_status mlpbp_save_to(mlpbp_storage storage, const mlpbp_net *net, const void *note,
                           uint16_t note_bytes) {
    return mlpbp_storage_save_model(&storage, net, note, note_bytes);
}

mlpbp_status mlpbp_restore_from(mlpbp_storage storage, mlpbp_net *net) {
    return mlpbp_storage_restore_model(&storage, net);
}
