/* Three inner loops for RV32, as in the ESP32-C3 and the Pico 2. It has many registers, but no
 * carry flag and no pointer that steps by itself. mlpbp_riscv.h names each one's plain twin. */
#include "mlpbp_riscv.h"

#ifdef MLPBP_RISCV

/* `low` is the sum's low 32 bits. `high` adds up the products' upper halves, which is near enough
 * to tell the other bits at the end. */
int64_t mlpbp_riscv_dot(const int16_t *w, const int16_t *x, uint32_t count, int32_t sum) {
    uint32_t low = (uint32_t)sum;
    int32_t high = sum >> 16;
    const int16_t *const end = x + count, *const end_of_fours = end - count % 4;
    if (x != end_of_fours)
        do {
            const int32_t a = w[0] * x[0], b = w[1] * x[1], c = w[2] * x[2], d = w[3] * x[3];
            low += (uint32_t)a + (uint32_t)b + (uint32_t)c + (uint32_t)d;
            high += (a >> 16) + (b >> 16) + (c >> 16) + (d >> 16);
            w += 4;
            x += 4;
        } while (x != end_of_fours);
    while (x != end) {
        const int32_t product = *w++ * *x++;
        low += (uint32_t)product;
        high += product >> 16;
    }
    return (int64_t)high * 65536 + (low - ((uint32_t)high << 16));
}

/* Adds input `i` to the group's four sums, unless it is zero. */
#define WEIGH_BYTE(i)                                                                              \
    if (input[i] != 0) {                                                                           \
        a += w[4 * i] * input[i];                                                                  \
        b += w[4 * i + 1] * input[i];                                                              \
        c += w[4 * i + 2] * input[i];                                                              \
        d += w[4 * i + 3] * input[i];                                                              \
    }

static MLPBP_IN_LINE int32_t bias_at(const int8_t *bytes) {
    return (uint8_t)bytes[0] | (uint8_t)bytes[1] << 8 | (uint8_t)bytes[2] << 16;
}

/* The sum's low 24 bits, times the multiplier, >> 16. */
static MLPBP_IN_LINE int16_t rescaled(int32_t sum, const int8_t *bytes) {
    const int32_t multiplier = (uint8_t)bytes[0] << 8 | (uint8_t)bytes[1] << 16;
    return mlpbp_saturate((int32_t)((int64_t)(int32_t)((uint32_t)sum << 8) * multiplier >> 32));
}

mlpbp_far mlpbp_riscv_int8_weigh(mlpbp_far groups, const uint8_t *x, uint32_t inputs, int16_t *z,
                                 const int16_t *z_end) {
    const uint8_t *const end = x + inputs, *const end_of_fours = end - inputs % 4;
    const int8_t *w = (const int8_t *)groups;
    for (; z < z_end; z += 4, w += 8) {
        int32_t a = bias_at(w), b = bias_at(w + 3), c = bias_at(w + 6), d = bias_at(w + 9);
        const uint8_t *input = x;
        w += 12;
        if (input != end_of_fours)
            do {
                WEIGH_BYTE(0) WEIGH_BYTE(1) WEIGH_BYTE(2) WEIGH_BYTE(3) w += 16;
                input += 4;
            } while (input != end_of_fours);
        for (; input != end; input++, w += 4)
            WEIGH_BYTE(0)
        z[0] = rescaled(a, w);
        z[1] = rescaled(b, w + 2);
        z[2] = rescaled(c, w + 4);
        z[3] = rescaled(d, w + 6);
    }
    return (mlpbp_far)w;
}

void mlpbp_riscv_to_bytes(const int16_t *y, uint8_t *bytes, uint32_t count, int32_t offset,
                          uint32_t shift) {
    const int16_t *const end = y + count;
    do {
        const int32_t value = (*y++ + offset) >> shift;
        *bytes++ = (uint8_t)((uint32_t)value <= 255 ? value : value < 0 ? 0 : 255);
    } while (y != end);
}

#endif
