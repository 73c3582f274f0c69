/* Runs an image on simavr as a user at the serial monitor would: after each line that the chip
 * prints, it is sent the next line of standard input.
 *
 * Usage: serial_session MCU IMAGE.bin LINES SECONDS BOOTS
 * Each boot ends after LINES lines; the EEPROM is kept. Standard error gets the lowest stack
 * pointer.
 */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>

enum { HERTZ = 16000000, CYCLES_PER_BYTE = 2000 };

static int printed;
static bool full; /* the receiver's queue */

static void on_byte(avr_irq_t *irq, uint32_t byte, void *unused) {
    (void)irq, (void)unused;
    putchar((int)byte);
    printed += byte == '\n';
}

static void on_flow(avr_irq_t *irq, uint32_t raised, void *stop) {
    (void)irq;
    if (raised)
        full = stop != NULL;
}

static void never_wait(avr_t *avr, avr_cycle_count_t cycles) {
    (void)avr, (void)cycles;
}

int main(int argc, char **argv) {
    avr_t *avr = argc == 6 ? avr_make_mcu_by_name(argv[1]) : NULL;
    FILE *image = avr ? fopen(argv[2], "rb") : NULL;
    if (!image || avr_init(avr))
        return 2;
    avr->frequency = HERTZ;
    avr->sleep = never_wait;
    avr->codeend = (uint32_t)fread(avr->flash, 1, avr->flashend + 1, image);
    uint32_t no_flags = 0; /* neither echo to the console nor sleep when polled */
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    avr_irq_t *uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), 0);
    avr_irq_register_notify(uart + UART_IRQ_OUTPUT, on_byte, NULL);
    avr_irq_register_notify(uart + UART_IRQ_OUT_XON, on_flow, NULL);
    avr_irq_register_notify(uart + UART_IRQ_OUT_XOFF, on_flow, &full);

    unsigned lowest = avr->ramend, before = 0;
    const int lines = atoi(argv[3]);
    for (int boots = atoi(argv[5]); boots > 0; boots--, avr_reset(avr)) {
        const avr_cycle_count_t end = avr->cycle + (avr_cycle_count_t)(atof(argv[4]) * HERTZ);
        avr_cycle_count_t next_byte = 0;
        int sent = printed = 0;
        while (printed < lines) {
            int state = avr_run(avr);
            if (state == cpu_Done || state == cpu_Crashed || avr->cycle > end)
                return 1;
            if (sent < printed && printed < lines && !full && avr->cycle >= next_byte) {
                int byte = getchar();
                if (byte != EOF)
                    avr_raise_irq(uart + UART_IRQ_INPUT, (uint32_t)byte);
                sent += byte == '\n' || byte == EOF;
                next_byte = avr->cycle + CYCLES_PER_BYTE;
            }
            /* The pointer's halves are written apart, with interrupts off. A push is whole. */
            unsigned stack = avr->data[R_SPH] << 8 | avr->data[R_SPL];
            const bool whole = (avr->interrupt_state == 0 && avr->sreg[S_I]) || before == stack + 1;
            if (whole && stack < lowest)
                lowest = stack;
            before = stack;
        }
    }
    fprintf(stderr, "%u\n", lowest);
    return 0;
}
