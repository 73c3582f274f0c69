/* Inference with 8-bit weights that stay in flash. docs/spec/formats.md has the block's layout.
 *
 * Neurons come in groups of four, whose weights are interleaved: one pass over the inputs that are
 * not zero then serves four sums, all held in registers.
 */
#include <string.h>

#include "mlpbp_dsp.h"
#include "mlpbp_q16_kernels.h"
#include "mlpbp_riscv.h"

/* These chips are quicker without the list of inputs that are not zero. */
#if defined(MLPBP_DSP)
#define weigh_without_list mlpbp_dsp_int8_weigh
#define shift_to_bytes mlpbp_dsp_to_bytes
#elif defined(MLPBP_RISCV)
#define weigh_without_list mlpbp_riscv_int8_weigh
#define shift_to_bytes mlpbp_riscv_to_bytes
#endif

enum { MAGIC = 0, DEPTH = 3, SIZE = 4, INPUTS = 8, BLOCK_HEADER = 10 };    /* the block's fields */
enum { UNITS = 0, ACTIVATION = 2, SHIFT = 3, ZERO = 4, LAYER_HEADER = 5 }; /* a layer's */
enum { GROUP = 4, BIAS_BYTES = 3, MULTIPLIER_BYTES = 2, LONGEST_GAP = 252 }; /* a group's */
#define VERSION_1 0x01386Du                                                  /* 'm', '8', 1 */

static uint8_t flash_byte(mlpbp_far address) {
#if defined(__AVR_HAVE_ELPM__)
    return pgm_read_byte_far(address);
#elif defined(__AVR__)
    return pgm_read_byte((uint16_t)address);
#elif defined(ESP8266) /* whose flash gives only whole, aligned words */
    return (uint8_t)(*(const volatile uint32_t *)(address - address % 4) >> address % 4 * 8);
#else
    return *(const uint8_t *)address;
#endif
}

static MLPBP_IN_LINE uint16_t flash_word(mlpbp_far address) {
    return (uint16_t)((uint16_t)flash_byte(address + 1) << 8 | flash_byte(address));
}

static uint32_t flash_long(mlpbp_far address) {
    return (uint32_t)flash_word(address + 2) << 16 | flash_word(address);
}

static uint16_t groups_of(uint16_t units) {
    return (uint16_t)((units - 1u) / GROUP + 1);
}

/* The inputs that are not zero, as runs of neighbours. A 0 ends each run, unless it is the run's
 * first input. Between two runs is the number of bytes of weights to skip. */
typedef struct {
    const uint8_t *start, *end;
    uint8_t tail; /* the bytes of weights after the last run */
} active_inputs;

/* The first run starts at the first input, even at a zero. All take at most 2 count bytes. */
void mlpbp_int8_find_active(const uint8_t *x, uint16_t count, uint8_t *runs, active_inputs *active);

/* z = (bias + W x) multiplier >> 16 for each group at `address`. Returns the address after them. */
mlpbp_far mlpbp_int8_weigh(mlpbp_far address, const active_inputs *x, int16_t *z, uint16_t groups);

#if !defined(MLPBP_ASSEMBLY) && !defined(weigh_without_list)
static MLPBP_IN_LINE uint32_t bias(mlpbp_far group, uint8_t neuron) {
    const mlpbp_far address = group + BIAS_BYTES * neuron;
    return (uint32_t)flash_byte(address + 2) << 16 | flash_word(address);
}

/* sums += W x, for one group. Returns the address after the last run's weights. */
#ifdef MLPBP_THUMB
#define add_runs mlpbp_thumb_add_runs
#else
static mlpbp_far add_runs(mlpbp_far weights, const uint8_t *input, const uint8_t *end,
                          uint32_t *sums) {
    uint32_t a = sums[0], b = sums[1], c = sums[2], d = sums[3]; /* so as to be in registers */
    for (;; weights += *input++) {
        int32_t x = *input;
        do {
            a += (uint32_t)((int8_t)flash_byte(weights) * x);
            b += (uint32_t)((int8_t)flash_byte(weights + 1) * x);
            c += (uint32_t)((int8_t)flash_byte(weights + 2) * x);
            d += (uint32_t)((int8_t)flash_byte(weights + 3) * x);
            weights += GROUP;
        } while ((x = *++input) != 0);
        if (++input == end)
            break;
    }
    sums[0] = a, sums[1] = b, sums[2] = c, sums[3] = d;
    return weights;
}
#endif

/* z = sum multiplier >> 16, by parts that fit in 32 bits. The quantiser sees that 24 hold a sum. */
MLPBP_OWN_REGISTERS static void rescale(const uint32_t *sums, mlpbp_far multipliers, int16_t *z) {
    for (int i = 0; i < GROUP; i++) {
        const int32_t multiplier = flash_word(multipliers + MULTIPLIER_BYTES * i);
        const int32_t high = (int32_t)(sums[i] << 8) >> 16, low = (uint8_t)sums[i];
        z[i] = mlpbp_saturate((high * multiplier + (low * multiplier >> 8)) >> 8);
    }
}

mlpbp_far mlpbp_int8_weigh(mlpbp_far address, const active_inputs *x, int16_t *z, uint16_t groups) {
    for (const int16_t *const end = z + GROUP * (size_t)groups; z != end; z += GROUP) {
        uint32_t sums[GROUP] = {bias(address, 0), bias(address, 1), bias(address, 2),
                                bias(address, 3)};
        address = add_runs(address + GROUP * BIAS_BYTES, x->start, x->end, sums) + x->tail;
        rescale(sums, address, z);
        address += GROUP * MULTIPLIER_BYTES;
    }
    return address;
}

/* Copies the first input, and then all up to a zero or the end. Returns how many. */
MLPBP_OWN_REGISTERS static size_t copy_run(const uint8_t *x, size_t count, uint8_t *run) {
    size_t i = 0;
    uint8_t value = x[0];
    do
        run[i] = value;
    while (++i != count && (value = x[i]) != 0);
    return i;
}

void mlpbp_int8_find_active(const uint8_t *x, uint16_t count, uint8_t *runs,
                            active_inputs *active) {
    const uint8_t *const end = x + count;
    active->start = runs;
    for (;;) {
        const size_t length = copy_run(x, (size_t)(end - x), runs);
        unsigned gap = 0;
        runs += length;
        *runs++ = 0;
        for (x += length; x != end && *x == 0 && gap != LONGEST_GAP; x++)
            gap += GROUP;
        if (x == end) {
            active->end = runs;
            active->tail = (uint8_t)gap;
            return;
        }
        *runs++ = (uint8_t)gap;
    }
}
#endif

#ifdef weigh_without_list
static MLPBP_IN_LINE mlpbp_far weigh_layer(const mlpbp_int8_net *net, mlpbp_far layer,
                                           const uint8_t *x, uint16_t inputs, uint16_t units) {
    return weigh_without_list(layer + LAYER_HEADER, x, inputs, net->y, net->y + units);
}

/* The kernel reads its inputs where they lie, so they must leave the room of the outputs. */
static const uint8_t *to_bytes(const mlpbp_int8_net *net, uint16_t count, uint8_t activation,
                               uint8_t zero) {
    const unsigned shift = activation == MLPBP_TANH ? 5 : 4;
    shift_to_bytes(net->y, net->active, count, (2 * zero + 1) << (shift - 1), shift);
    return net->active;
}
#else
/* net->y = W [-1; x], for the layer at this address. Returns the next one's. */
static MLPBP_IN_LINE mlpbp_far weigh_layer(const mlpbp_int8_net *net, mlpbp_far layer,
                                           const uint8_t *x, uint16_t inputs, uint16_t units) {
    active_inputs active;
    mlpbp_int8_find_active(x, inputs, net->active, &active);
    return mlpbp_int8_weigh(layer + LAYER_HEADER, &active, net->y, groups_of(units));
}

/* A hidden layer's outputs become the next one's 8-bit inputs, in place. */
MLPBP_OWN_REGISTERS static const uint8_t *to_bytes_in_place(int16_t *y, uint16_t count,
                                                            uint8_t activation, uint8_t zero) {
    uint8_t *bytes = (uint8_t *)y;
    for (unsigned i = 0; i < count; i++) {
        int value = y[i] >> 3;
        if (activation == MLPBP_TANH) /* twice the sigmoid's range */
            value >>= 1;
        value = ((value + 1) >> 1) + zero;
        bytes[i] = (uint8_t)((unsigned)value <= 255 ? value : value < 0 ? 0 : 255);
    }
    return bytes;
}
#define to_bytes(net, count, activation, zero) to_bytes_in_place((net)->y, count, activation, zero)
#endif

/* FFM-k for each layer: Y(k) = phi(W(k) [-1; Y(k-1)]) */
const int16_t *mlpbp_int8_predict(const mlpbp_int8_net *net, const uint8_t *x) {
    mlpbp_far layer = net->block + BLOCK_HEADER;
    uint16_t inputs = net->inputs;
    for (uint8_t k = 0; k < net->depth; k++) {
        MLPBP_BEGIN((uint8_t)(MLPBP_FFM_1 + 2 * k));
        const uint16_t units = flash_word(layer + UNITS);
        const uint8_t activation = flash_byte(layer + ACTIVATION), zero = flash_byte(layer + ZERO);
        uint8_t shift = flash_byte(layer + SHIFT);
        layer = weigh_layer(net, layer, x, inputs, units);
        for (; shift > 0; shift--) /* for the rare multipliers of 1 and more */
            for (uint16_t i = 0; i < units; i++)
                net->y[i] = mlpbp_saturate(2 * (int32_t)net->y[i]);
        mlpbp_q16_activate(net->y, units, activation);
        if (k + 1 < net->depth)
            x = to_bytes(net, units, activation, zero);
        inputs = units;
    }
    return net->y;
}

static bool is_intact(mlpbp_far block, uint32_t block_size) {
    if (block_size < BLOCK_HEADER || (flash_long(block + MAGIC) & 0xFFFFFF) != VERSION_1)
        return false;
    uint32_t length = flash_long(block + SIZE), crc = MLPBP_CRC_START;
    if (length < BLOCK_HEADER + 4 || length > block_size)
        return false;
    for (uint32_t i = 0; i < length - 4; i++)
        crc = mlpbp_crc(crc, flash_byte(block + i));
    return ~crc == flash_long(block + length - 4);
}

mlpbp_status mlpbp_int8_init(mlpbp_int8_net *net, mlpbp_far block, uint32_t block_size, void *arena,
                             size_t size) {
    memset(net, 0, sizeof *net);
    if (!is_intact(block, block_size))
        return MLPBP_NOT_FOUND;
    const uint32_t end = flash_long(block + SIZE) - 4;
    const uint8_t depth = flash_byte(block + DEPTH);
    uint32_t at = BLOCK_HEADER;
    uint16_t width = flash_word(block + INPUTS), most_inputs = 0, most_groups = 0;
    for (uint8_t k = 0; k < depth; k++) {
        if (end - at < LAYER_HEADER)
            return MLPBP_INVALID;
        const uint16_t units = flash_word(block + at + UNITS), groups = groups_of(units);
        if (width == 0 || units == 0 || flash_byte(block + at + ACTIVATION) > MLPBP_LINEAR)
            return MLPBP_INVALID;
        at += LAYER_HEADER;
        const uint32_t each = groups * ((uint32_t)width + BIAS_BYTES + MULTIPLIER_BYTES);
        if (each > (end - at) / GROUP)
            return MLPBP_INVALID;
        at += each * GROUP;
        most_inputs = width > most_inputs ? width : most_inputs;
        most_groups = groups > most_groups ? groups : most_groups;
        width = units;
    }
    if (depth == 0 || at != end)
        return MLPBP_INVALID;
    net->bytes = 2 * ((uint32_t)most_groups * GROUP + most_inputs);
    net->checksum = flash_long(block + end);
    if (net->bytes > size)
        return MLPBP_NO_ROOM;
    net->block = block;
    net->depth = depth;
    net->inputs = flash_word(block + INPUTS);
    net->outputs = width;
    net->y = arena;
    net->active = (uint8_t *)(net->y + most_groups * GROUP);
    return MLPBP_OK;
}
