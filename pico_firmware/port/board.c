// The two peripherals that the port uses: UART0 for the REPL, and the microsecond timer.

#include "py/mphal.h"
#include "py/runtime.h"
#include "py/stream.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_DATA REGISTER(0x40034000)
#define UART_FLAGS REGISTER(0x40034018)
#define UART_INTERRUPTS REGISTER(0x40034038)
#define TIMER_HIGH REGISTER(0x40054008) // as it was when TIMER_LOW was read
#define TIMER_LOW REGISTER(0x4005400c)
#define TIMER_ALARM REGISTER(0x40054010)
#define TIMER_RUNG REGISTER(0x40054034)
#define TIMER_INTERRUPTS REGISTER(0x40054038)
#define NVIC_ENABLE REGISTER(0xe000e100)
#define VECTOR_TABLE REGISTER(0xe000ed08)

enum { NOTHING_RECEIVED = 1 << 4, ON_RECEIVING = 1 << 4, TIMER_IRQ = 0, UART_IRQ = 20 };

static volatile uint8_t received[512];
static volatile size_t put, taken; // how many bytes, ever

static void on_byte(void) {
    while (!(UART_FLAGS & NOTHING_RECEIVED)) {
        if (put - taken == sizeof received) {
            UART_INTERRUPTS = 0; // the sender waits until there is room, as over USB
            return;
        }
        int key = UART_DATA;
        if (key == mp_interrupt_char)
            mp_sched_keyboard_interrupt();
        else
            received[put++ % sizeof received] = key;
    }
}

static void on_alarm(void) {
    TIMER_RUNG = 1;
}

extern char stack_top[];
void reset(void);
__attribute__((section(".vectors"), used)) static const void *const vectors[] = {
    stack_top, reset, [16 + TIMER_IRQ] = on_alarm, [16 + UART_IRQ] = on_byte};

void board_start(void) {
    VECTOR_TABLE = (uintptr_t)vectors;
    UART_INTERRUPTS = ON_RECEIVING;
    TIMER_INTERRUPTS = 1;
    NVIC_ENABLE = 1 << TIMER_IRQ | 1 << UART_IRQ;
}

// Sleeps until an interrupt, unless there has been one since the last call.
static void doze(void) {
    __asm volatile("wfe" ::: "memory");
    mp_handle_pending(true);
}

int mp_hal_stdin_rx_chr(void) {
    while (taken == put)
        doze();
    int key = received[taken % sizeof received];
    taken++;
    UART_INTERRUPTS = ON_RECEIVING; // there is room
    return key;
}

uintptr_t mp_hal_stdio_poll(uintptr_t events) {
    return events & (MP_STREAM_POLL_WR | (taken != put ? MP_STREAM_POLL_RD : 0));
}

mp_uint_t mp_hal_stdout_tx_strn(const char *text, size_t length) {
    for (size_t i = 0; i < length; i++)
        UART_DATA = text[i];
    return length;
}

mp_uint_t mp_hal_ticks_us(void) {
    return TIMER_LOW;
}

uint64_t board_microseconds(void) {
    uint32_t low = TIMER_LOW;
    return (uint64_t)TIMER_HIGH << 32 | low;
}

// An alarm that is set too late never rings, so the last microseconds are spent awake.
void board_sleep(uint64_t microseconds) {
    for (uint64_t now = board_microseconds(), end = now + microseconds; now < end;) {
        if (end - now > 10) {
            TIMER_ALARM = MIN(end - 5, now + 1000000);
            doze();
        }
        now = board_microseconds();
    }
}
