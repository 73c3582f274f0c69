/* Runs an image on simavr, and gives each conversion of its pin A0 the next sample of a sound.
 *
 * Usage: sound_adc MCU IMAGE.bin < samples of 16 bits, from 0 to 1023
 * It ends with the samples. Standard output gets what the chip printed. Standard error gets the
 * lowest stack pointer, and the fewest and the most cycles from one conversion to the next.
 */
#include <stdbool.h>
#include <stdio.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>

enum { HERTZ = 16000000, PATIENCE = 2 * HERTZ };

static avr_t *avr;
static bool ended;
static avr_cycle_count_t conversions, latest, fewest = PATIENCE, most;

static void on_byte(avr_irq_t *irq, uint32_t byte, void *unused) {
    (void)irq, (void)unused;
    putchar((int)byte);
}

static void on_conversion(avr_irq_t *irq, uint32_t channel, void *pin) {
    (void)irq, (void)channel;
    int16_t sample = 0;
    ended = fread(&sample, sizeof sample, 1, stdin) != 1;
    avr_raise_irq(pin, (uint32_t)sample);
    if (++conversions > 2) { /* the first one only chooses the pin */
        const avr_cycle_count_t gap = avr->cycle - latest;
        fewest = gap < fewest ? gap : fewest;
        most = gap > most ? gap : most;
    }
    latest = avr->cycle;
}

int main(int argc, char **argv) {
    avr = argc == 3 ? avr_make_mcu_by_name(argv[1]) : NULL;
    FILE *image = avr ? fopen(argv[2], "rb") : NULL;
    if (!image || avr_init(avr))
        return 2;
    avr->frequency = HERTZ;
    avr->vcc = avr->avcc = avr->aref = 1023; /* millivolts, so that one is a count */
    avr->codeend = (uint32_t)fread(avr->flash, 1, avr->flashend + 1, image);
    fclose(image);
    uint32_t no_flags = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    avr_irq_t *uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT);
    avr_irq_register_notify(uart, on_byte, NULL);
    avr_irq_t *adc = avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, 0);
    avr_irq_register_notify(adc + ADC_IRQ_OUT_TRIGGER, on_conversion, adc + ADC_IRQ_ADC0);

    unsigned lowest = avr->ramend, before = 0;
    while (!ended) {
        const int state = avr_run(avr);
        if (state == cpu_Done || state == cpu_Crashed || avr->cycle > latest + PATIENCE)
            return 1;
        /* A push moves the pointer by one. Other changes are made a half at a time. */
        const unsigned stack = avr->data[R_SPH] << 8 | avr->data[R_SPL];
        if (before == stack + 1 && stack < lowest)
            lowest = stack;
        before = stack;
    }
    fprintf(stderr, "%u %u %u\n", lowest, (unsigned)fewest, (unsigned)most);
    return 0;
}
