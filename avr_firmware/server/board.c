/* The Arduino Mega 2560, at 16 MHz. */
#include <avr/interrupt.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#include <avr/wdt.h>

#include "board.h"
#include "stopwatch.h"

#define BAUD 500000UL /* exact at 16 MHz, where 115200 is 2.1% off */
#define MODEL_ADDRESS 0x8000UL
#define BOOTLOADER_ADDRESS 0x3E000UL
#define UNTOUCHED 0xC5

extern uint8_t __heap_start[], __data_load_end[]; /* from the linker: the ends of SRAM and flash */

void board_start(void) {
    MCUSR = 0; /* a bootloader may leave the watchdog running */
    wdt_disable();
    for (volatile uint8_t *byte = __heap_start; (uint16_t)byte < SP; byte++)
        *byte = UNTOUCHED; /* to see later how far down the stack has come */

    UBRR0 = F_CPU / 8 / BAUD - 1;
    UCSR0A = _BV(U2X0);
    UCSR0B = _BV(RXEN0) | _BV(TXEN0);
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    sleep_enable();
    stopwatch_start();
}

/* The only interrupt just wakes the chip, so none ever disturbs a timed module. */
ISR(USART0_RX_vect) {
    UCSR0B &= ~_BV(RXCIE0);
}

uint8_t board_receive(void) {
    while (!(UCSR0A & _BV(RXC0))) {
        UCSR0B |= _BV(RXCIE0);
        sei(); /* takes effect only after the next instruction: no byte slips in before the sleep */
        sleep_cpu();
        cli();
    }
    return UDR0;
}

void board_send(uint8_t byte) {
    while (!(UCSR0A & _BV(UDRE0)))
        ;
    UDR0 = byte;
}

board_facts board_describe(void) {
    const volatile uint8_t *lowest = __heap_start;
    while (*lowest == UNTOUCHED)
        lowest++;
    return (board_facts){
        .is_virtual = GPIOR2 == 'V', /* a real chip starts with zero there */
        .flash_bytes = (uint16_t)__data_load_end,
        .static_bytes = (uint16_t)__heap_start - RAMSTART - ARENA_BYTES,
        .stack_peak = RAMEND + 1 - (uint16_t)lowest,
        .stack_room = RAMEND + 1 - (uint16_t)__heap_start,
    };
}

mlpbp_far board_model_address(void) {
    return MODEL_ADDRESS;
}

uint32_t board_model_room(void) {
    return BOOTLOADER_ADDRESS - MODEL_ADDRESS;
}
