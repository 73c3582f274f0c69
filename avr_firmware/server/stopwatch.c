#include "stopwatch.h"

uint32_t *stopwatch_totals;
uint32_t stopwatch_elapsed;
static uint8_t running = STOPWATCH_NONE;

/* Timer 1 counts every cycle, and wraps after 4 ms. Timer 3 counts every 1024th, which tells how
 * often that happened without an interrupt. */
void stopwatch_start(void) {
    DDRA |= _BV(PA0);
    TCCR1A = TCCR3A = 0;
    TCCR1B = _BV(CS10);
    TCCR3B = _BV(CS32) | _BV(CS30);
}

void stopwatch_book(uint16_t cycles, uint8_t next_module) {
    if (running != STOPWATCH_NONE) {
        uint16_t wraps = (uint16_t)(TCNT3 + 32 - (cycles >> 10)) / 64;
        uint32_t exact = (uint32_t)wraps << 16 | cycles;
        stopwatch_totals[running] += exact;
        stopwatch_elapsed += exact;
    }
    running = next_module;
    TCNT3 = 0;
}

void stopwatch_next_layer(void) {
    STOPWATCH_SWITCH(running + 2);
}
