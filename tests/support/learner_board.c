/* Runs a sketch on simavr with its sensor and its buttons driven, for learner_board.py.
 *
 * Usage: learner_board MCU IMAGE.bin EEPROM.bin COLUMNS WRITES MILLIS OVERFLOWS
 * Standard input has the rows, as int16_t: a bit for each held button from pin 2 on, and then the
 * readings of A0 and up. The power fails when they end, or in the write to the EEPROM that follows
 * WRITES others. Standard output is the serial line's. Standard error gets each change of the LED,
 * and at the end the lowest stack pointer and the most cycles between two rows.
 *
 * Waiting would take most of the time. So each call of micros() moves Arduino's clock on by a tick:
 * the last two arguments are the addresses of its counters. Cycles count only the work, and the
 * EEPROM's 3.4 ms for each write.
 */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>

enum { EECR = 0x3F, EEDR, EEARL, EEARH, ADCL = 0x78, ADCH, ADCSRA, ADMUX = 0x7C, PORTB = 0x25 };
enum { EERE = 1, EEPE = 2, ADSC = 0x40, EEPROM_CYCLES = 54400, PATIENCE = 1000000000 };
enum { READ_TCNT0 = 0xB406, ANY_REGISTER = 0x01F0, BUTTONS = 8, MOST_COLUMNS = 8 };

typedef struct {
    uint16_t address; /* of its PIN register */
    uint8_t bit;
} pin;

static const pin uno_pins[BUTTONS] = {{0x29, 2}, {0x29, 3}, {0x29, 4}, {0x29, 5},
                                      {0x29, 6}, {0x29, 7}, {0x23, 0}, {0x23, 1}};
static const pin mega_pins[BUTTONS] = {{0x2C, 4},  {0x2C, 5},  {0x32, 5},  {0x2C, 3},
                                       {0x100, 3}, {0x100, 4}, {0x100, 5}, {0x100, 6}};

static const pin *pins;
static uint8_t eeprom[4096];
static int16_t row[1 + MOST_COLUMNS];
static long columns, rows, writes_left;
static bool powered = true;
static uint64_t waited, row_began, longest_gap;

static void take_row(void) {
    if (fread(row, sizeof *row, 1 + columns, stdin) != (size_t)(1 + columns))
        powered = false;
}

static uint8_t read_pins(avr_t *avr, avr_io_addr_t address, void *unused) {
    (void)avr, (void)unused;
    uint8_t levels = 0xFF;
    for (int i = 0; i < BUTTONS; i++)
        if (pins[i].address == address && row[0] >> i & 1)
            levels &= ~(1 << pins[i].bit);
    return levels;
}

/* A conversion is done at once. That of A0 begins a row. */
static void convert(avr_t *avr, avr_io_addr_t address, uint8_t value, void *unused) {
    (void)unused;
    avr->data[address] = value & ~ADSC;
    if (!(value & ADSC))
        return;
    const int channel = avr->data[ADMUX] % MOST_COLUMNS;
    if (channel == 0) {
        if (rows++ > 0)
            take_row();
        if (avr->cycle + waited - row_began > longest_gap)
            longest_gap = avr->cycle + waited - row_began;
        row_began = avr->cycle + waited;
    }
    avr->data[ADCL] = (uint8_t)row[1 + channel];
    avr->data[ADCH] = (uint8_t)(row[1 + channel] >> 8);
}

static void use_eeprom(avr_t *avr, avr_io_addr_t address, uint8_t value, void *unused) {
    (void)address, (void)unused;
    uint8_t *cell = &eeprom[(avr->data[EEARH] << 8 | avr->data[EEARL]) & avr->e2end];
    if (value & EERE) {
        avr->data[EEDR] = *cell;
    } else if (value & EEPE) {
        powered = writes_left-- != 0;
        *cell = powered ? avr->data[EEDR] : 0xFF; /* erased, and not yet written */
        waited += EEPROM_CYCLES;
    }
}

static void print_byte(avr_irq_t *irq, uint32_t byte, void *unused) {
    (void)irq, (void)unused;
    putchar((int)byte);
}

static void count_up(avr_t *avr, long address) {
    while (++avr->data[address] == 0)
        address++;
}

static void wire_up(avr_t *avr) {
    uint32_t no_flags = 0; /* neither echo to the console nor sleep when polled */
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT),
                            print_byte, NULL);
    for (int i = 0; i < BUTTONS; i++)
        avr->io[AVR_DATA_TO_IO(pins[i].address)].r.c = read_pins;
    avr->io[AVR_DATA_TO_IO(ADCL)].r.c = avr->io[AVR_DATA_TO_IO(ADCH)].r.c = NULL;
    avr->io[AVR_DATA_TO_IO(ADCSRA)].w.c = convert;
    avr->io[AVR_DATA_TO_IO(EECR)].w.c = use_eeprom;
}

int main(int argc, char **argv) {
    avr_t *avr = argc == 8 ? avr_make_mcu_by_name(argv[1]) : NULL;
    FILE *image = avr ? fopen(argv[2], "rb") : NULL, *kept = avr ? fopen(argv[3], "r+b") : NULL;
    if (!image || !kept || avr_init(avr) || !fread(eeprom, sizeof eeprom, 1, kept))
        return 2;
    avr->frequency = 16000000;
    avr->codeend = (uint32_t)fread(avr->flash, 1, avr->flashend + 1, image);
    const bool mega = strcmp(argv[1], "atmega2560") == 0;
    const long millis = atol(argv[6]), overflows = atol(argv[7]);
    pins = mega ? mega_pins : uno_pins;
    columns = atol(argv[4]);
    writes_left = atol(argv[5]);
    wire_up(avr);
    take_row(); /* its buttons are those held at switching on */

    unsigned lowest = avr->ramend, before = 0;
    for (int lit = 0; powered;) {
        const unsigned opcode = avr->flash[avr->pc] | avr->flash[avr->pc + 1] << 8;
        if ((opcode & ~ANY_REGISTER) == READ_TCNT0) {
            count_up(avr, millis);
            count_up(avr, overflows);
        }
        if (avr_run(avr) != cpu_Running || avr->cycle + waited > row_began + PATIENCE)
            return 1;
        if (lit != (avr->data[PORTB] >> (mega ? 7 : 5) & 1))
            fprintf(stderr, "%ld %d\n", rows - 1, lit = !lit);
        /* The pointer's halves are written apart, with interrupts off. A push is whole. */
        const unsigned stack = avr->data[R_SPH] << 8 | avr->data[R_SPL];
        const bool whole = (avr->interrupt_state == 0 && avr->sreg[S_I]) || before == stack + 1;
        if (whole && stack < lowest)
            lowest = stack;
        before = stack;
    }
    fprintf(stderr, "%u %llu\n", lowest, (unsigned long long)longest_gap);
    rewind(kept);
    return fwrite(eeprom, sizeof eeprom, 1, kept) != 1 || fclose(kept);
}
