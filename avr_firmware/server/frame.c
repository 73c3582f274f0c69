#include "frame.h"

#include "board.h"
#include "mlpbp_internal.h"

enum { END = 0xC0, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD };
enum { OVERHEAD = 6 }; /* the sequence number, the code and the CRC */

typedef union {
    float number;
    uint32_t bits;
} float_bits;

static uint32_t checksum(const frame *f) {
    uint32_t crc = mlpbp_crc(mlpbp_crc(MLPBP_CRC_START, f->sequence), f->code);
    for (uint8_t i = 0; i < f->length; i++)
        crc = mlpbp_crc(crc, f->data[i]);
    return ~crc;
}

bool frame_receive(frame *in) {
    uint8_t count = 0; /* stops rising once the frame is too long */
    bool escaped = false;
    for (uint8_t byte; (byte = board_receive()) != END || count == 0;) {
        if (byte != END && byte != ESCAPE && count <= FRAME_DATA + OVERHEAD) {
            uint8_t value = !escaped ? byte : byte == ESCAPED_END ? END : ESCAPE;
            if (count == 0)
                in->sequence = value;
            else if (count == 1)
                in->code = value;
            else if (count < FRAME_DATA + OVERHEAD)
                in->data[count - 2] = value;
            count++;
        }
        escaped = byte == ESCAPE;
    }
    if (count < OVERHEAD || count > FRAME_DATA + OVERHEAD)
        return false;
    in->length = count - 2;
    in->position = count - OVERHEAD;
    uint32_t sent = frame_get(in, 4);
    in->length = count - OVERHEAD;
    in->position = 0;
    return sent == checksum(in);
}

static void send_escaped(uint8_t byte) {
    if (byte == END || byte == ESCAPE) {
        board_send(ESCAPE);
        byte = byte == END ? ESCAPED_END : ESCAPED_ESCAPE;
    }
    board_send(byte);
}

void frame_send(const frame *out) {
    uint32_t crc = checksum(out);
    board_send(END);
    send_escaped(out->sequence);
    send_escaped(out->code);
    for (uint8_t i = 0; i < out->length; i++)
        send_escaped(out->data[i]);
    for (uint8_t i = 0; i < 4; i++, crc >>= 8)
        send_escaped((uint8_t)crc);
    board_send(END);
}

uint32_t frame_get(frame *in, uint8_t bytes) {
    if (in->position + bytes > in->length) {
        in->position = in->length + 1;
        return 0;
    }
    uint32_t value = 0;
    for (uint8_t i = bytes; i > 0; i--)
        value = value << 8 | in->data[in->position + i - 1];
    in->position += bytes;
    return value;
}

float frame_get_float(frame *in) {
    return (float_bits){.bits = frame_get(in, 4)}.number;
}

void frame_put(frame *out, uint32_t value, uint8_t bytes) {
    for (; bytes > 0 && out->length < FRAME_DATA; bytes--, value >>= 8)
        out->data[out->length++] = (uint8_t)value;
}

void frame_put_float(frame *out, float value) {
    frame_put(out, (float_bits){.number = value}.bits, 4);
}
