/* The main program of every contestant. It holds the probe pin high for each round of work, and
 * then sends what the round gave, to be checked against the reference.
 *
 * workload.h is generated: P inputs, H hidden neurons, M outputs, N samples, and the settings. */
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdint.h>

#include "workload.h"

static void start(void);
#if LEARNS
static float epoch(void);
#else
static const value *forward(const value *x);
#endif

static void send(const void *data, uint8_t size) {
    for (const uint8_t *byte = data; size > 0; size--)
        UDR0 = *byte++; /* the emulator's UART is always ready */
}

int main(void) {
    start();
    for (uint8_t round = 0; round < ROUNDS; round++) {
        PORTA = 1;
#if LEARNS
        const float mse = epoch();
        PORTA = 0;
        send(&mse, sizeof mse);
#else
        const value *y = forward(samples[round]);
        PORTA = 0;
        send(y, M * sizeof *y);
#endif
    }
    for (;;)
        sleep_cpu();
}
