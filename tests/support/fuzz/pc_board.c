/* What board.c, stopwatch.c and the EEPROM are on a Mega. */
#include "board.h"
#include "fuzz.h"

bytes uart_in, uart_out;
uint8_t eeprom[EEPROM_BYTES];
long writes_left = -1;
jmp_buf halt;

uint32_t *stopwatch_totals, stopwatch_elapsed;

static size_t received;
static uint8_t *flash;
static uint32_t flash_bytes;

uint8_t board_receive(void) {
    if (received == uart_in.length) {
        received = uart_in.length = 0;
        longjmp(halt, 1);
    }
    return uart_in.data[received++];
}

void board_send(uint8_t byte) {
    put(&uart_out, byte, 1);
}

board_facts board_describe(void) {
    return (board_facts){0};
}

void set_flash(const bytes *model) {
    free(flash);
    flash_bytes = (uint32_t)model->length;
    flash = memcpy(malloc(flash_bytes), model->data, flash_bytes);
}

mlpbp_far board_model_address(void) {
    return (mlpbp_far)flash;
}

uint32_t board_model_room(void) {
    return flash_bytes;
}

/* Modules take random times, so that requests pause at all sorts of places. */
void stopwatch_book(uint16_t cycles, uint8_t next_module) {
    static uint8_t running = STOPWATCH_NONE;
    if (running != STOPWATCH_NONE) {
        const uint32_t taken = cycles + below(60000);
        stopwatch_totals[running] += taken;
        stopwatch_elapsed += taken;
    }
    running = next_module;
}

uint16_t mlpbp_eeprom_size(void) {
    return EEPROM_BYTES;
}

uint8_t mlpbp_eeprom_get(uint16_t address) {
    return eeprom[address];
}

/* The byte being written when the power fails may stay, be erased, or become anything. */
void mlpbp_eeprom_put(uint16_t address, uint8_t byte) {
    if (writes_left >= 0 && writes_left-- == 0) {
        const uint8_t torn[] = {eeprom[address], 0xFF, byte, (uint8_t)below(256)};
        eeprom[address] = torn[below(sizeof torn)];
        longjmp(halt, 1);
    }
    eeprom[address] = byte;
}

int main(int count, char **arguments) {
    if (count != 3) {
        fputs("usage: fuzz SEED ROUNDS, or fuzz SEED power\n", stderr);
        return 2;
    }
    seed_random((uint32_t)atol(arguments[1]));
    if (strcmp(arguments[2], "power") == 0)
        power_trial();
    else
        server_trial(atol(arguments[2]));
}
