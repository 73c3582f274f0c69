/* A model in EEPROM, safe against a power cut. docs/spec/protocol.md has the layout.
 *
 * There are two slots. One's body grows up from the headers and the other's down from the end, so
 * any two models that fit together lie apart. A save goes to the slot that is not in use, and takes
 * effect with its very last byte: the header's mark.
 */
#include "mlpbp_internal.h"

#if defined(__AVR__) || defined(MLPBP_EEPROM)

#ifdef __AVR__
#include <avr/eeprom.h>

uint16_t mlpbp_eeprom_size(void) {
    return E2END + 1;
}

uint8_t mlpbp_eeprom_get(uint16_t address) {
    return eeprom_read_byte((const uint8_t *)address);
}

void mlpbp_eeprom_put(uint16_t address, uint8_t byte) {
    eeprom_update_byte((uint8_t *)address, byte);
}
#endif

enum { MARK = 0, GENERATION = 1, LENGTH = 2, CRC = 4, HEADER_BYTES = 8 }; /* a header's fields */
enum { VERSION_1 = 0xB1, BODIES = 2 * HEADER_BYTES, NO_SLOT = 2 };

/* A network's extra bytes end the note, and these four follow them: "mlpx". */
#define EXTRA_TAG 0x78706C6DUL
enum { TAG_BYTES = 4 };

static uint32_t get(uint16_t address, uint8_t bytes) {
    uint32_t value = 0;
    while (bytes--)
        value = value << 8 | mlpbp_eeprom_get(address + bytes);
    return value;
}

static void put(uint16_t address, uint32_t value, uint8_t bytes) {
    for (; bytes > 0; bytes--, value >>= 8)
        mlpbp_eeprom_put(address++, (uint8_t)value);
}

static uint16_t put_bytes(uint16_t address, const uint8_t *bytes, uint16_t count) {
    while (count--)
        mlpbp_eeprom_put(address++, *bytes++);
    return address;
}

static void get_bytes(uint16_t address, uint8_t *bytes, uint16_t count) {
    while (count--)
        *bytes++ = mlpbp_eeprom_get(address++);
}

static uint16_t header_of(uint8_t slot) {
    return slot * HEADER_BYTES;
}

static uint16_t length_of(uint8_t slot) {
    return (uint16_t)get(header_of(slot) + LENGTH, 2);
}

static uint16_t body_of(uint8_t slot) {
    return slot == 0 ? (uint16_t)BODIES : mlpbp_eeprom_size() - length_of(slot);
}

/* Over the generation, the length and the body. */
static uint32_t checksum(uint8_t slot) {
    uint32_t crc = MLPBP_CRC_START;
    for (uint8_t i = GENERATION; i < CRC; i++)
        crc = mlpbp_crc(crc, mlpbp_eeprom_get(header_of(slot) + i));
    for (uint16_t at = body_of(slot), end = at + length_of(slot); at < end; at++)
        crc = mlpbp_crc(crc, mlpbp_eeprom_get(at));
    return ~crc;
}

static bool is_whole(uint8_t slot) {
    return get(header_of(slot) + MARK, 1) == VERSION_1 &&
           length_of(slot) <= mlpbp_eeprom_size() - BODIES &&
           get(header_of(slot) + CRC, 4) == checksum(slot);
}

static uint8_t newest_slot(void) {
    if (!is_whole(1))
        return is_whole(0) ? 0 : NO_SLOT;
    uint8_t lead = (uint8_t)(get(header_of(0) + GENERATION, 1) - get(header_of(1) + GENERATION, 1));
    return lead == 1 && is_whole(0) ? 0 : 1;
}

uint16_t mlpbp_find_stored(uint16_t *address) {
    uint8_t slot = newest_slot();
    if (slot == NO_SLOT)
        return 0;
    *address = body_of(slot);
    return length_of(slot);
}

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

mlpbp_status mlpbp_save(const mlpbp_net *net, const void *note, uint16_t note_bytes) {
    const uint16_t room = mlpbp_eeprom_size() - BODIES;
    uint32_t length = shape_bytes(net) + weight_bytes(net) + note_bytes;
    if (length > room)
        return MLPBP_NO_ROOM;
    const bool with_extra = net->extra && length + net->extra_bytes + TAG_BYTES <= room;
    if (with_extra)
        length += net->extra_bytes + TAG_BYTES;
    const uint8_t old = newest_slot(), slot = old == 0;
    const uint16_t header = header_of(slot), other = header_of(!slot);

    put(header + MARK, 0, 1);
    if (old != NO_SLOT && length + length_of(old) > room)
        put(other + MARK, 0, 1);
    put(header + GENERATION, get(other + GENERATION, 1) + 1, 1);
    put(header + LENGTH, length, 2);
    uint16_t at = body_of(slot);
    for (uint16_t i = 0; i < shape_bytes(net); i++)
        put(at++, shape_byte(net, i), 1);
    at = put_bytes(at, net->layers->w, (uint16_t)weight_bytes(net));
    at = put_bytes(at, note, note_bytes);
    if (with_extra)
        put(put_bytes(at, net->extra, net->extra_bytes), EXTRA_TAG, TAG_BYTES);
    put(header + CRC, checksum(slot), 4);
    put(header + MARK, VERSION_1, 1);
    return MLPBP_OK;
}

/* A softmax's weights also come without it: as a linear layer, or as a lone sigmoid. */
static bool suits(const mlpbp_net *net, uint16_t i, uint8_t stored) {
    const uint8_t own = shape_byte(net, i);
    return stored == own || (own == MLPBP_SOFTMAX && i == shape_bytes(net) - 1 &&
                             stored == (net->output->units > 1 ? MLPBP_LINEAR : MLPBP_SIGMOID));
}

mlpbp_status mlpbp_restore(mlpbp_net *net) {
    uint16_t at = 0;
    const uint16_t length = mlpbp_find_stored(&at);
    if (length == 0)
        return MLPBP_NOT_FOUND;
    if (length < shape_bytes(net) + weight_bytes(net))
        return MLPBP_INVALID;
    const uint16_t end = at + length;
    for (uint16_t i = 0; i < shape_bytes(net); i++)
        if (!suits(net, i, mlpbp_eeprom_get(at++)))
            return MLPBP_INVALID;
    get_bytes(at, net->layers->w, (uint16_t)weight_bytes(net));
    const uint16_t note_bytes = (uint16_t)(end - at - weight_bytes(net));
    if (note_bytes >= net->extra_bytes + TAG_BYTES && get(end - TAG_BYTES, TAG_BYTES) == EXTRA_TAG)
        get_bytes(end - TAG_BYTES - net->extra_bytes, net->extra, net->extra_bytes);
    return MLPBP_OK;
}

#else /* There is no EEPROM, and a sketch that uses it still links. */

mlpbp_status mlpbp_save(const mlpbp_net *net, const void *note, uint16_t note_bytes) {
    (void)net, (void)note, (void)note_bytes;
    return MLPBP_NO_ROOM;
}

mlpbp_status mlpbp_restore(mlpbp_net *net) {
    (void)net;
    return MLPBP_NOT_FOUND;
}

#endif
