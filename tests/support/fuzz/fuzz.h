/* The firmware on a PC, with a board made of arrays. tests/firmware/test_fuzz.py builds and runs
 * it. */
#ifndef FUZZ_H
#define FUZZ_H

#include <assert.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mlpbp_internal.h"

enum { EEPROM_BYTES = 4096, EEPROM_HEADERS = 16 };

typedef struct {
    size_t length;
    uint8_t data[1 << 15];
} bytes;

/* ---- pc_board.c ---- */

extern bytes uart_in, uart_out;
extern uint8_t eeprom[EEPROM_BYTES];
extern long writes_left; /* to the EEPROM, before the power fails; negative for no failure */
extern jmp_buf halt;     /* where the firmware goes when the input ends, or the power fails */

/* The model is copied to a block of its own size, so that a read past its end is caught. */
void set_flash(const bytes *model);

/* ---- generate.c ---- */

void seed_random(uint32_t seed);
uint32_t below(uint32_t limit);
bool one_in(uint32_t n);
uint32_t tricky(uint32_t usual); /* mostly from 1 to `usual`; otherwise at the edge of some limit */

void put(bytes *to, uint32_t value, int count);
void put_random(bytes *to, size_t count);
uint32_t crc_of(const uint8_t *data, size_t count);
void mutate(bytes *what);

void put_request(bytes *to, uint8_t command, uint16_t most_rows, uint16_t sore_offset);
void make_int8_model(bytes *block);
void make_eeprom(void);

/* ---- The two trials, in server_trial.c and power_trial.c ---- */

void server_trial(long rounds);
void power_trial(void);

#endif
