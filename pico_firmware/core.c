// A Cortex-M0+ for the virtual Pico, compiled to WebAssembly. It counts cycles as rp2040js does.
//
// It runs only what is common: ordinary instructions, on ROM, flash and RAM. Before anything else
// (a peripheral, the return from an interrupt, sleep) it stops, and rp2040js does that instruction.

#include <stdbool.h>
#include <stdint.h>

enum { FLASH = 0x10000000, RAM = 0x20000000 };
enum { ROM_BYTES = 16 << 10, FLASH_BYTES = 16 << 20, RAM_BYTES = 264 << 10 };
enum { SP = 13, LR, PC };

// pico_chip.mjs gives rp2040js these same arrays. It fills them with 0xffff, which is no
// instruction, so the spare word stops a program that runs off the end of one.
_Alignas(4) uint8_t rom[ROM_BYTES + 4], flash[FLASH_BYTES + 4], ram[RAM_BYTES + 4];
uint32_t r[16];
uint32_t flags;      // N, Z, C and V, in the top four bits
uint32_t misaligned; // the address that stopped it, if a real chip would have faulted

#define INLINE static inline __attribute__((always_inline))

// Where `bytes` bytes at `address` are kept, or 0 if they are not plain memory.
INLINE uint8_t *place(uint32_t address, uint32_t bytes, bool writing) {
    if (__builtin_expect(address & (bytes < 4 ? bytes - 1 : 3), 0)) {
        misaligned = address;
        return 0;
    }
    if (address - RAM <= RAM_BYTES - bytes)
        return ram + (address - RAM);
    if (!writing && address - FLASH <= FLASH_BYTES - bytes)
        return flash + (address - FLASH);
    return !writing && address <= ROM_BYTES - bytes ? rom + address : 0;
}

// N and Z are kept as the result that set them, and V in the top bit.
typedef struct {
    uint32_t negative, nonzero, carry, overflow;
} flags_t;

INLINE uint32_t tested(flags_t *f, uint32_t result) {
    return f->negative = f->nonzero = result;
}

INLINE uint32_t add(flags_t *f, uint32_t a, uint32_t b, uint32_t carry) {
    uint64_t sum = (uint64_t)a + b + carry;
    f->carry = sum >> 32;
    f->overflow = (a ^ sum) & (b ^ sum);
    return tested(f, sum);
}

INLINE uint32_t subtract(flags_t *f, uint32_t a, uint32_t b) {
    f->carry = a >= b;
    f->overflow = (a ^ b) & (a ^ (a - b));
    return tested(f, a - b);
}

// A shift by 0 leaves the carry alone.
INLINE uint32_t shift_left(flags_t *f, uint32_t value, uint32_t count) {
    uint64_t wide = (uint64_t)value << (count < 33 ? count : 33);
    f->carry = count ? wide >> 32 & 1 : f->carry;
    return tested(f, wide);
}

// `value` has been widened, with zeros or with its sign.
INLINE uint32_t shift_right(flags_t *f, int64_t value, uint32_t count) {
    int64_t doubled = value * 2 >> (count < 33 ? count : 33);
    f->carry = count ? doubled & 1 : f->carry;
    return tested(f, doubled >> 1);
}

INLINE uint32_t rotate_right(flags_t *f, uint32_t value, uint32_t count) {
    value = __builtin_rotateright32(value, count);
    f->carry = count ? value >> 31 : f->carry;
    return tested(f, value);
}

// The fields of an instruction. `pc` is the address of the next one.
#define BITS(lowest, count) (op >> (lowest) & ((1 << (count)) - 1))
#define SIGNED(count) ((int32_t)(op << (32 - (count))) >> (32 - (count)))
#define R0 r[BITS(0, 3)] // the register named from bit 0 up, and so on
#define R3 r[BITS(3, 3)]
#define R6 r[BITS(6, 3)]
#define R8 r[BITS(8, 3)]
#define HIGH_D (BITS(7, 1) << 3 | BITS(0, 3))
#define HIGH_M BITS(3, 4)
#define ANY(n) ((n) == PC ? pc + 2 : r[n])
#define WORDS (BITS(0, 8) * 4)

#define N ((int32_t)f.negative < 0)
#define Z (!f.nonzero)
#define C (f.carry)
#define V ((int32_t)f.overflow < 0)

// The cases of an opcode's top ten bits, given its first `count`.
#define OP(count, bits) case (bits) << (10 - (count))...(((bits) + 1) << (10 - (count))) - 1

// clang-format off
#define REACH(address, bytes, writing) if (!(at = place(address, bytes, writing))) goto stop
#define LOAD(type, to, address) \
    REACH(address, sizeof(type), false); to = *(type *)at; cycles++; break
#define STORE(type, from, address) \
    REACH(address, sizeof(type), true); *(type *)at = from; cycles++; break
#define BRANCH_IF(condition) if (condition) { pc += SIGNED(8) * 2 + 2; goto jumped; } break
#define EACH_LISTED(statement) \
    for (uint32_t list = BITS(0, 8); list; list &= list - 1, at += 4, cycles++) { \
        uint32_t *listed = &r[__builtin_ctz(list)], *word = (uint32_t *)at; statement; \
    }

// Runs until it has spent `budget` cycles and then jumps, or must stop. Returns the cycles spent.
uint32_t run(uint32_t budget) {
    flags_t f = {flags, !(flags >> 30 & 1), flags >> 29 & 1, flags << 3};
    uint32_t pc = r[PC] & ~1, cycles = 0, value, bytes;
    uint8_t *at;
    uintptr_t code; // an instruction is kept at its address plus this

arrived:
    if (cycles >= budget || !(at = place(pc, 2, false)))
        goto done;
    code = (uintptr_t)at - pc;
    for (;; cycles++) {
        uint32_t op = *(uint16_t *)(code + pc);
        pc += 2;
        switch (op >> 6) {
        OP(10, 0): R0 = tested(&f, R3); break;                                      // movs
        case 1 ... 31: R0 = shift_left(&f, R3, BITS(6, 5)); break;                  // lsls
        OP(5, 0b00001): R0 = shift_right(&f, R3, BITS(6, 5) ?: 32); break;          // lsrs
        OP(5, 0b00010): R0 = shift_right(&f, (int32_t)R3, BITS(6, 5) ?: 32); break; // asrs
        OP(7, 0b0001100): R0 = add(&f, R3, R6, 0); break;
        OP(7, 0b0001101): R0 = subtract(&f, R3, R6); break;
        OP(7, 0b0001110): R0 = add(&f, R3, BITS(6, 3), 0); break;
        OP(7, 0b0001111): R0 = subtract(&f, R3, BITS(6, 3)); break;
        OP(5, 0b00100): R8 = tested(&f, BITS(0, 8)); break; // movs
        OP(5, 0b00101): subtract(&f, R8, BITS(0, 8)); break; // cmp
        OP(5, 0b00110): R8 = add(&f, R8, BITS(0, 8), 0); break;
        OP(5, 0b00111): R8 = subtract(&f, R8, BITS(0, 8)); break;

        OP(10, 0b0100000000): R0 = tested(&f, R0 & R3); break;
        OP(10, 0b0100000001): R0 = tested(&f, R0 ^ R3); break;
        OP(10, 0b0100000010): R0 = shift_left(&f, R0, R3 & 255); break;
        OP(10, 0b0100000011): R0 = shift_right(&f, R0, R3 & 255); break;
        OP(10, 0b0100000100): R0 = shift_right(&f, (int32_t)R0, R3 & 255); break;
        OP(10, 0b0100000101): R0 = add(&f, R0, R3, C); break;  // adcs
        OP(10, 0b0100000110): R0 = add(&f, R0, ~R3, C); break; // sbcs
        OP(10, 0b0100000111): R0 = rotate_right(&f, R0, R3 & 255); break;
        OP(10, 0b0100001000): tested(&f, R0 & R3); break;      // tst
        OP(10, 0b0100001001): R0 = subtract(&f, 0, R3); break; // negs
        OP(10, 0b0100001010): subtract(&f, R0, R3); break;     // cmp
        OP(10, 0b0100001011): add(&f, R0, R3, 0); break;       // cmn
        OP(10, 0b0100001100): R0 = tested(&f, R0 | R3); break;
        OP(10, 0b0100001101): R0 = tested(&f, R0 * R3); break;
        OP(10, 0b0100001110): R0 = tested(&f, R0 & ~R3); break;
        OP(10, 0b0100001111): R0 = tested(&f, ~R3); break;

        OP(8, 0b01000100): value = ANY(HIGH_D) + ANY(HIGH_M); goto move; // add
        OP(8, 0b01000101):                                               // cmp
            if (HIGH_D == PC || HIGH_M == PC) goto stop;
            subtract(&f, r[HIGH_D], r[HIGH_M]);
            break;
        OP(8, 0b01000110): // mov
            value = ANY(HIGH_M);
        move:
            if (HIGH_D == PC) goto jump;
            r[HIGH_D] = HIGH_D == SP ? value & ~3 : value;
            break;
        OP(8, 0b01000111): // bx, blx
            value = r[HIGH_M];
            if (BITS(0, 3) || HIGH_M == PC || value >> 28 == 15) goto stop;
            if (BITS(7, 1)) r[LR] = pc | 1;
            goto jump;

        OP(5, 0b01001): LOAD(uint32_t, R8, ((pc + 2) & ~3) + WORDS);
        OP(7, 0b0101000): STORE(uint32_t, R0, R3 + R6);
        OP(7, 0b0101001): STORE(uint16_t, R0, R3 + R6);
        OP(7, 0b0101010): STORE(uint8_t, R0, R3 + R6);
        OP(7, 0b0101011): LOAD(int8_t, R0, R3 + R6);
        OP(7, 0b0101100): LOAD(uint32_t, R0, R3 + R6);
        OP(7, 0b0101101): LOAD(uint16_t, R0, R3 + R6);
        OP(7, 0b0101110): LOAD(uint8_t, R0, R3 + R6);
        OP(7, 0b0101111): LOAD(int16_t, R0, R3 + R6);
        OP(5, 0b01100): STORE(uint32_t, R0, R3 + BITS(6, 5) * 4);
        OP(5, 0b01101): LOAD(uint32_t, R0, R3 + BITS(6, 5) * 4);
        OP(5, 0b01110): STORE(uint8_t, R0, R3 + BITS(6, 5));
        OP(5, 0b01111): LOAD(uint8_t, R0, R3 + BITS(6, 5));
        OP(5, 0b10000): STORE(uint16_t, R0, R3 + BITS(6, 5) * 2);
        OP(5, 0b10001): LOAD(uint16_t, R0, R3 + BITS(6, 5) * 2);
        OP(5, 0b10010): STORE(uint32_t, R8, r[SP] + WORDS);
        OP(5, 0b10011): LOAD(uint32_t, R8, r[SP] + WORDS);

        OP(5, 0b10100): R8 = ((pc + 2) & ~3) + WORDS; break; // adr
        OP(5, 0b10101): R8 = r[SP] + WORDS; break;
        OP(9, 0b101100000): r[SP] += BITS(0, 7) * 4; break;
        OP(9, 0b101100001): r[SP] -= BITS(0, 7) * 4; break;
        OP(10, 0b1011001000): R0 = (int16_t)R3; break;
        OP(10, 0b1011001001): R0 = (int8_t)R3; break;
        OP(10, 0b1011001010): R0 = (uint16_t)R3; break;
        OP(10, 0b1011001011): R0 = (uint8_t)R3; break;
        OP(10, 0b1011101000): R0 = __builtin_bswap32(R3); break; // rev
        OP(10, 0b1011111100): if (op != 0xbf00) goto stop; break; // nop

        OP(7, 0b1011010): // push
            bytes = __builtin_popcount(BITS(0, 9)) * 4;
            REACH(r[SP] - bytes, bytes, true);
            EACH_LISTED(*word = *listed)
            if (BITS(8, 1)) *(uint32_t *)at = r[LR];
            r[SP] -= bytes;
            break;
        OP(7, 0b1011110): // pop
            bytes = __builtin_popcount(BITS(0, 9)) * 4;
            REACH(r[SP], bytes, false);
            value = BITS(8, 1) ? *(uint32_t *)(at + bytes - 4) : 0;
            if (value >> 28 == 15) goto stop;
            EACH_LISTED(*listed = *word)
            r[SP] += bytes;
            if (!BITS(8, 1)) break;
            cycles++;
            goto jump;
        OP(4, 0b1100): // stmia, ldmia
            bytes = __builtin_popcount(BITS(0, 8)) * 4;
            REACH(R8, bytes, !BITS(11, 1));
            EACH_LISTED(if (BITS(11, 1)) *listed = *word; else *word = *listed)
            if (!BITS(11, 1) || !BITS(BITS(8, 3), 1)) R8 += bytes;
            break;

        OP(8, 0xd0): BRANCH_IF(Z);
        OP(8, 0xd1): BRANCH_IF(!Z);
        OP(8, 0xd2): BRANCH_IF(C);
        OP(8, 0xd3): BRANCH_IF(!C);
        OP(8, 0xd4): BRANCH_IF(N);
        OP(8, 0xd5): BRANCH_IF(!N);
        OP(8, 0xd6): BRANCH_IF(V);
        OP(8, 0xd7): BRANCH_IF(!V);
        OP(8, 0xd8): BRANCH_IF(C && !Z);
        OP(8, 0xd9): BRANCH_IF(!C || Z);
        OP(8, 0xda): BRANCH_IF(N == V);
        OP(8, 0xdb): BRANCH_IF(N != V);
        OP(8, 0xdc): BRANCH_IF(N == V && !Z);
        OP(8, 0xdd): BRANCH_IF(N != V || Z);
        OP(5, 0b11100): pc += SIGNED(11) * 2 + 2; goto jumped; // b
        OP(5, 0b11110):                                        // bl, within 4 MB
            value = *(uint16_t *)(code + pc);
            if (value >> 11 != 0b11111) goto stop;
            r[LR] = (pc + 2) | 1;
            value = pc + 2 + SIGNED(11) * 4096 + (value & 0x7ff) * 2;
            cycles++;
            goto jump;
        default: goto stop;
        }
    }
    // clang-format on

jump:
    pc = value & ~1;
jumped:
    cycles += 2;
    goto arrived;
stop:
    pc -= 2;
done:
    r[PC] = pc;
    flags = (uint32_t)N << 31 | Z << 30 | C << 29 | V << 28;
    return cycles;
}
