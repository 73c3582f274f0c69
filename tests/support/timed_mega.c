/* An ATmega2560 on simavr, for timed_mega.py, whose UART and EEPROM take as long as real ones.
 *
 * The UART holds two bytes, and loses any that arrive while it is full. Time spent asleep or
 * waiting for the EEPROM is counted but not emulated, so a silent second costs nothing.
 */
#include <stdbool.h>
#include <string.h>

#include <simavr/avr_ioport.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_interrupts.h>

enum { EECR = 0x3F, EEDR, EEARL, EEARH, UCSR0A = 0xC0, UCSR0B, UBRR0L = 0xC4, UDR0 = 0xC6 };
enum { EERE = 1, EEPE = 2, U2X = 2, RXEN = 0x10, UDRE = 0x20, TXC = 0x40, RXC = 0x80 };
enum {
    SLEEP = 0x9588,
    RX_VECTOR = 25,
    WAKE_CYCLES = 10,
    EEPROM_CYCLES = 54400,
    USB_CYCLES = 16000
};
enum { WIRE = 1 << 16 };

uint8_t eeprom[4096], output[WIRE];
int64_t output_length, overruns, byte_cycles;
int64_t writes_left = -1;        /* to the EEPROM; the power fails in the one after them */
int64_t longest_wait;            /* of a byte in the UART, in cycles */
int64_t edges[WIRE], edge_count; /* the cycles at which the probe pin changed */

static avr_t *avr;
static avr_int_vector_t *rx_vector;
static uint64_t skipped, sent_at;
static bool powered;
static struct timed_byte {
    uint64_t arrival;
    uint8_t value;
} wire[WIRE], uart[2];
static uint16_t first, last, held;

static uint64_t now(void) {
    return avr->cycle + skipped;
}

static void skip_to(uint64_t time) {
    skipped += time > now() ? time - now() : 0;
}

static void take_arrivals(void) {
    for (; first != last && wire[first].arrival <= now(); first++) {
        if (!powered || !(avr->data[UCSR0B] & RXEN))
            continue;
        if (held < 2)
            uart[held++] = wire[first];
        else
            overruns++;
    }
}

static uint8_t on_read(avr_t *chip, avr_io_addr_t address, void *unused) {
    (void)unused;
    take_arrivals();
    if (address == UCSR0A)
        return (held ? RXC : 0) | (now() + byte_cycles >= sent_at ? UDRE : 0) |
               (now() >= sent_at ? TXC : 0) | (chip->data[UCSR0A] & U2X);
    const struct timed_byte byte = uart[0];
    if (held && (int64_t)(now() - byte.arrival) > longest_wait)
        longest_wait = now() - byte.arrival;
    uart[0] = uart[1];
    held -= held > 0;
    return byte.value;
}

static void on_write(avr_t *chip, avr_io_addr_t address, uint8_t value, void *unused) {
    (void)unused;
    uint8_t *cell = &eeprom[(chip->data[EEARH] << 8 | chip->data[EEARL]) % sizeof eeprom];
    if (address == UDR0) {
        byte_cycles = 10 * (chip->data[UCSR0A] & U2X ? 8 : 16) * (chip->data[UBRR0L] + 1);
        sent_at = (sent_at > now() ? sent_at : now()) + byte_cycles;
        output[output_length++ % WIRE] = value;
    } else if (value & EERE) {
        chip->data[EEDR] = *cell;
    } else if (value & EEPE) {
        powered = writes_left-- != 0;
        *cell = powered ? chip->data[EEDR] : 0xFF; /* erased, and not yet written */
        skipped += EEPROM_CYCLES;
    }
}

static void on_probe(avr_irq_t *pin, uint32_t level, void *unused) {
    (void)unused;
    if (level != pin->value)
        edges[edge_count++ % WIRE] = (int64_t)avr->cycle;
}

void power_on(const uint8_t *flash, int size, int start) {
    if (!avr) {
        avr_init(avr = avr_make_mcu_by_name("atmega2560"));
        avr->frequency = 16000000;
        avr->io[AVR_DATA_TO_IO(UCSR0A)].r.c = avr->io[AVR_DATA_TO_IO(UDR0)].r.c = on_read;
        avr->io[AVR_DATA_TO_IO(EECR)].w.c = avr->io[AVR_DATA_TO_IO(UDR0)].w.c = on_write;
        avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('A'), 0), on_probe,
                                NULL);
        for (int i = 0; i < avr->interrupts.vector_count; i++)
            if (avr->interrupts.vector[i]->vector == RX_VECTOR)
                rx_vector = avr->interrupts.vector[i];
    }
    memset(avr->flash, 0xFF, avr->flashend + 1);
    memcpy(avr->flash, flash, size);
    avr->codeend = avr->flashend;
    avr->reset_pc = start;
    avr_reset(avr);
    avr->data[UCSR0B] = 0;
    memset(avr->data + 0x200, 0xA7, 0x2000); /* SRAM does not start as zeros */
    first = last = held = 0;
    sent_at = output_length = edge_count = 0;
    powered = true;
}

/* The bytes follow each other without a pause. */
void transmit(const uint8_t *bytes, int count, int cycles_each) {
    uint64_t time = first != last ? wire[(uint16_t)(last - 1)].arrival : now();
    for (int i = 0; i < count; i++)
        wire[last++] = (struct timed_byte){time += cycles_each, bytes[i]};
}

/* Runs for `cycles`, or to the end of the first USB frame with output. Returns the cycles taken. */
int run(int cycles) {
    const uint64_t start = now();
    for (uint64_t end = start + cycles; now() < end;) {
        if (output_length && end > now() + USB_CYCLES)
            end = now() + USB_CYCLES;
        if (!powered || avr->state != cpu_Running) {
            skip_to(end);
            continue;
        }
        if ((avr->flash[avr->pc] | avr->flash[avr->pc + 1] << 8) == SLEEP) {
            take_arrivals();
            if (!held) {
                skip_to(first != last && wire[first].arrival < end ? wire[first].arrival : end);
                continue;
            }
            skipped += WAKE_CYCLES;
            avr->interrupt_state = 0; /* simavr would delay it one instruction too long after sei */
            avr_raise_interrupt(avr, rx_vector);
        }
        avr_run(avr);
    }
    return (int)(now() - start);
}
