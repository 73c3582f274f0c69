/* On an AVR, prints the cycles that the window in rows.h takes, then those with its answer, and
 * then the bits of its features. */
#include <avr/interrupt.h>
#include <avr/pgmspace.h>
#include <stdlib.h>

#include "model.h"
#include "rows.h"

static volatile uint16_t laps;

ISR(TIMER1_OVF_vect) {
    laps++;
}

static void start(void) {
    TCCR1B = _BV(CS10);
    TCNT1 = laps = 0;
}

static uint32_t stop(void) {
    const uint16_t count = TCNT1;
    TCCR1B = 0;
    return (uint32_t)laps << 16 | count;
}

static void print(uint32_t number) {
    char text[12];
    ultoa(number, text, 10);
    for (const char *c = text; c == text || c[-1]; c++) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = *c ? *c : '\n';
    }
}

int main(void) {
    UCSR0B = _BV(TXEN0);
    TIMSK1 = _BV(TOIE1);
    sei();
    model_begin();
    const float *features = NULL;
    uint32_t cycles = 0;
    for (int i = 0; features == NULL; i++) {
        float row[MODEL_COLUMNS];
        memcpy_P(row, rows[i], sizeof row);
        start();
        features = model_add(row);
        cycles += stop();
    }
    print(cycles);
    start();
    model_classify(features);
    print(cycles + stop());
    for (int i = 0; i < MODEL_INPUTS; i++)
        print(((const union {
                  float number;
                  uint32_t bits;
              } *)features)[i]
                  .bits);
    for (;;) {
    }
}
