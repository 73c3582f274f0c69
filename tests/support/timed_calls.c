/* On an AVR: for each of the rows in calls.h, prints a call's cycles and its result's bytes. */
#include <avr/interrupt.h>
#include <avr/pgmspace.h>

#include "calls.h"

static volatile uint16_t laps;

ISR(TIMER1_OVF_vect) {
    laps++;
}

static void send(char c) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = c;
}

static void print(const void *data, size_t size) {
    for (const uint8_t *byte = data; size > 0; size--, byte++) {
        send("0123456789abcdef"[*byte >> 4]);
        send("0123456789abcdef"[*byte & 15]);
    }
}

int main(void) {
    UCSR0B = _BV(TXEN0);
    TIMSK1 = _BV(TOIE1);
    sei();
    model_begin();
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        static uint8_t row[sizeof *rows];
        memcpy_P(row, rows[i], sizeof row);
        TCCR1B = _BV(CS10);
        TCNT1 = laps = 0;
        call((const void *)row);
        const uint16_t count = TCNT1;
        TCCR1B = 0;
        const uint32_t cycles = (uint32_t)laps << 16 | count;
        print(&cycles, sizeof cycles);
        print(result, sizeof result);
        send('\n');
    }
    for (;;) {
    }
}
