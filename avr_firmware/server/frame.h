/* Frames on the serial line: SLIP-delimited, with a CRC-32. docs/spec/protocol.md is the
 * specification.
 */
#ifndef FRAME_H
#define FRAME_H

#include <stdbool.h>
#include <stdint.h>

#define FRAME_DATA 244

typedef struct {
    uint8_t length, position; /* of the data; `position` is where the next read comes from */
    uint8_t sequence;
    uint8_t code; /* a request's command, or a reply's status */
    uint8_t data[FRAME_DATA + 4];
} frame;

/* Waits for the next frame. Returns whether it came whole. */
bool frame_receive(frame *in);
void frame_send(const frame *out);

/* Little-endian numbers. Reading past the end gives zeros, and leaves position > length. */
uint32_t frame_get(frame *in, uint8_t bytes);
float frame_get_float(frame *in);
void frame_put(frame *out, uint32_t value, uint8_t bytes);
void frame_put_float(frame *out, float value);

#endif
