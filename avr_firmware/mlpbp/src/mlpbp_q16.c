/* q16 as a number format: its modules, and how settings and results pass to and from them. */
#include "mlpbp_q16_kernels.h"

#ifdef MLPBP_ASSEMBLY
#include "mlpbp_offsets.h"
#define CHECK(type, field, offset)                                                                 \
    typedef char is_##offset[offsetof(type, field) == offset ? 1 : -1]
CHECK(mlpbp_layer, inputs, LAYER_INPUTS);
CHECK(mlpbp_layer, units, LAYER_UNITS);
CHECK(mlpbp_layer, activation, LAYER_ACTIVATION);
CHECK(mlpbp_layer, w, LAYER_W);
CHECK(mlpbp_layer, y, LAYER_Y);
CHECK(mlpbp_layer, e, LAYER_E);
CHECK(mlpbp_layer, dw, LAYER_DW);
typedef char is_LAYER_BYTES[sizeof(mlpbp_layer) == LAYER_BYTES ? 1 : -1];
CHECK(mlpbp_net, layers, NET_LAYERS);
CHECK(mlpbp_net, depth, NET_DEPTH);
CHECK(mlpbp_net, output, NET_OUTPUT);
CHECK(mlpbp_net, left, NET_LEFT);
CHECK(mlpbp_net, state.q16.squares, NET_SQUARES);
CHECK(mlpbp_net, state.q16.gain, NET_GAIN);
CHECK(mlpbp_net, state.q16.momentum, NET_MOMENTUM);
#endif

/* The settings and the MSE are floats. Taking them apart by hand spares a program a kilobyte of
 * float arithmetic. This is value * 2^bits, rounded down. */
MLPBP_OWN_REGISTERS static uint32_t to_fixed(float value, uint8_t bits) {
    const mlpbp_float parts = {value};
    uint8_t exponent = (uint8_t)((uint16_t)(parts.half.upper * 2) >> 8);
    const uint8_t top_exponent = (uint8_t)(127 + 31 - bits);
    uint32_t fixed = exponent > top_exponent ? UINT32_MAX : parts.bits << 8 | 0x80000000u;
    for (; exponent < top_exponent && fixed > 0; exponent++)
        fixed >>= 1;
    return fixed;
}

static void tune(mlpbp_net *net) {
    net->state.q16.momentum = (uint8_t)to_fixed(net->settings.momentum, 8);
    uint32_t gain = to_fixed(net->settings.rate, 14) / net->batch;
    const uint16_t full = gain < UINT16_MAX ? (uint16_t)gain : UINT16_MAX;
    net->state.q16.gain = (uint16_t)(mlpbp_times(full, 256 - net->slowing) >> 8);
}

/* whole / 2^halvings, rounded to the nearest float, and a half to the even one. */
static float to_float(uint32_t whole, uint8_t halvings) {
    if (whole == 0)
        return 0;
    uint8_t exponent = (uint8_t)(127 + 30 - halvings); /* the mantissa's first 1 will add 1 */
    for (; !(whole & 0x80000000u); whole <<= 1)
        exponent--;
    const uint8_t dropped = (uint8_t)whole;
    mlpbp_float parts = {.bits = whole >> 8};
    if ((uint8_t)(dropped | ((uint8_t)parts.bits & 1)) > 0x80)
        parts.bits++;
    parts.half.upper += exponent * MLPBP_DOUBLING;
    return parts.number;
}

static float take_mse(mlpbp_net *net, uint32_t samples) {
    uint32_t low = net->state.q16.squares[0], high = net->state.q16.squares[1];
    net->state.q16.squares[0] = net->state.q16.squares[1] = 0;
    uint8_t halvings = 24 + 1; /* the squares' fractional bits, and the 2 of 2N */
    for (; high > 0; high >>= 1, halvings--) {
        low >>= 1;
        if ((uint8_t)high & 1)
            low |= 0x80000000u;
    }
    return to_float(low / samples, halvings);
}

static void put_weight(void *w, int16_t value) {
    *(int16_t *)w = value;
}

#define FORMAT(ffm, em, last_activation, forward)                                                  \
    {2, 3, ffm, em, mlpbp_q16_bpm, tune, take_mse, put_weight, last_activation, NULL, NULL, forward}

const mlpbp_format mlpbp_q16 = FORMAT(mlpbp_q16_ffm, mlpbp_q16_em, MLPBP_LINEAR, mlpbp_q16_forward);
const mlpbp_format mlpbp_q16_softmax =
    FORMAT(mlpbp_q16_softmax_ffm, mlpbp_q16_softmax_em, MLPBP_SOFTMAX, mlpbp_forward);
