// Integer division by the RP2040's divider, as in the official firmware, in place of the compiler's
// loops. It holds one division at a time, so no interrupt handler may divide.

#include <stdint.h>

#define DIVIDER ((volatile uint32_t *)0xd0000060)
enum { UNSIGNED = 0, SIGNED = 2, QUOTIENT = 4, REMAINDER = 5 };

// The ABI wants the quotient in r0 and the remainder in r1.
static inline uint64_t divide(int kind, uint32_t dividend, uint32_t divisor) {
    DIVIDER[kind] = dividend;
    DIVIDER[kind + 1] = divisor;
    __asm volatile(".rept 8\n nop\n .endr"); // it takes eight cycles
    uint64_t remainder = DIVIDER[REMAINDER];
    return remainder << 32 | DIVIDER[QUOTIENT];
}

uint64_t __aeabi_uidivmod(uint32_t dividend, uint32_t divisor) {
    return divide(UNSIGNED, dividend, divisor);
}

uint64_t __aeabi_idivmod(uint32_t dividend, uint32_t divisor) {
    return divide(SIGNED, dividend, divisor);
}

uint64_t __aeabi_uidiv(uint32_t, uint32_t) __attribute__((alias("__aeabi_uidivmod")));
uint64_t __aeabi_idiv(uint32_t, uint32_t) __attribute__((alias("__aeabi_idivmod")));
