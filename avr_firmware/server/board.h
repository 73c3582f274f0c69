/* All that the server needs from the hardware. board.c is the Mega's; the fuzzer brings its own. */
#ifndef BOARD_H
#define BOARD_H

#include "mlpbp.h"

/* What is left of the 8 KB after the frame buffers, the other variables and the stack. */
#define ARENA_BYTES 7360

void board_start(void);
uint8_t board_receive(void);
void board_send(uint8_t byte);

typedef struct {
    bool is_virtual;
    uint16_t flash_bytes, static_bytes; /* the program, and its variables outside the arena */
    uint16_t stack_peak, stack_room;
} board_facts;

board_facts board_describe(void);

/* Where an int8 model is, if there is one, and how far it may reach. */
mlpbp_far board_model_address(void);
uint32_t board_model_room(void);

#endif
