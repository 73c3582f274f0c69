/* Counts each module's cycles, and holds the probe pin (PA0, the Mega's pin 22) high meanwhile.
 *
 * A module lasts until the next one begins, so every cycle of the computing is in some module's
 * count. Only the stopwatch's own bookkeeping, during which the pin is low, is left out.
 */
#ifndef STOPWATCH_H
#define STOPWATCH_H

#include <stdint.h>

extern uint32_t *stopwatch_totals; /* by module number; they wrap round */
extern uint32_t stopwatch_elapsed; /* their sum since it was last cleared */

#define STOPWATCH_NONE 0xFF

void stopwatch_start(void);

/* Credits the module that was running with its cycles, whose low 16 bits are given. */
void stopwatch_book(uint16_t cycles, uint8_t next_module);

/* From FFM-k to FFM-(k+1), for assembly to call. */
void stopwatch_next_layer(void);

#ifdef __AVR__
#include <avr/io.h>

/* Both edges come just after the timer is touched, so the pulse is as long as the count.
 * The assembly reads and clears TCNT1. In C, its address would cost the caller two registers. */
#define STOPWATCH_END(next_module)                                                                 \
    do {                                                                                           \
        uint16_t cycles;                                                                           \
        __asm__ volatile("lds %A0, %1\n lds %B0, %1 + 1"                                           \
                         : "=r"(cycles)                                                            \
                         : "n"(_SFR_MEM_ADDR(TCNT1)));                                             \
        PORTA &= ~_BV(PA0);                                                                        \
        stopwatch_book(cycles, next_module);                                                       \
    } while (0)

#define STOPWATCH_SWITCH(module)                                                                   \
    do {                                                                                           \
        STOPWATCH_END(module);                                                                     \
        __asm__ volatile("sts %0 + 1, r1\n sts %0, r1" ::"n"(_SFR_MEM_ADDR(TCNT1)));               \
        PORTA |= _BV(PA0);                                                                         \
    } while (0)
#else
#define STOPWATCH_END(next_module) stopwatch_book(0, next_module)
#define STOPWATCH_SWITCH(module) STOPWATCH_END(module)
#endif

#define STOPWATCH_STOP() STOPWATCH_END(STOPWATCH_NONE)

#endif
