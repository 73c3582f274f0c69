/* What each request does. No request, whatever it holds, reaches outside the arena. */
#include <string.h>

#include "board.h"
#include "mlpbp_internal.h"
#include "server.h"
#include "stopwatch.h"

enum { PROTOCOL_VERSION = 2, MOST_LAYERS = 64 };
enum { NO_NETWORK, INT8 = 1, Q16 = 2, F32 = 4 }; /* a format is known by the bytes of an input */
enum { WEIGHTS, SAMPLES, TIMES, REGIONS };

/* A request returns after about this long, so that the host can tell work from silence. */
#define SLICE_CYCLES 2000000UL

/* It holds the stopwatch's totals, the layers, the network, and in what is left, samples. */
static uint8_t arena[ARENA_BYTES] __attribute__((aligned(sizeof(void *))));

static uint8_t format;
static union {
    mlpbp_net net;
    mlpbp_int8_net int8;
} the;
static uint16_t x_bytes, y_bytes; /* of one sample */
static struct {
    uint8_t *start;
    uint16_t size;
} regions[REGIONS];
static uint16_t epoch_rows, epoch_done; /* where TRAIN left off */

static uint8_t hello(frame *reply) {
    const board_facts facts = board_describe();
    frame_put(reply, 'm' | 'l' << 8 | (uint32_t)'p' << 16, 3);
    frame_put(reply, PROTOCOL_VERSION, 1);
    frame_put(reply, SOURCE_HASH, 4);
    frame_put(reply, facts.is_virtual, 1);
    frame_put(reply, ARENA_BYTES, 2);
    frame_put(reply, facts.flash_bytes, 2);
    frame_put(reply, facts.static_bytes, 2);
    frame_put(reply, facts.stack_peak, 2);
    frame_put(reply, facts.stack_room, 2);
    return MLPBP_OK;
}

/* ---- Laying out a network ---- */

static uint16_t times_bytes(uint8_t depth) {
    return (2 + 2 * depth) * sizeof *stopwatch_totals;
}

/* Gives the arena after the first `used` bytes to samples, of which one must fit.
 * The reply has the bytes needed and the bytes there are, in either case. */
static uint8_t settle(uint8_t kind, uint8_t depth, uint32_t used, uint32_t x, uint32_t y,
                      frame *reply) {
    used = (used + 3) / 4 * 4;
    frame_put(reply, used + x + y, 4);
    frame_put(reply, ARENA_BYTES, 2);
    if (used + x + y > ARENA_BYTES)
        return MLPBP_NO_ROOM;
    format = kind;
    x_bytes = (uint16_t)x;
    y_bytes = (uint16_t)y;
    stopwatch_totals = memset(arena, 0, times_bytes(depth));
    regions[TIMES].start = arena;
    regions[TIMES].size = times_bytes(depth);
    regions[SAMPLES].start = arena + used;
    regions[SAMPLES].size = (uint16_t)(ARENA_BYTES - used);
    regions[WEIGHTS].start = kind == INT8 ? arena : the.net.layers->w;
    regions[WEIGHTS].size = kind == INT8 ? 0 : the.net.weights * kind;
    return MLPBP_OK;
}

static uint8_t lay_out_int8(frame *reply) {
    const uint16_t start = times_bytes(MOST_LAYERS);
    mlpbp_int8_net *net = &the.int8;
    uint8_t status = mlpbp_int8_init(net, board_model_address(), board_model_room(), arena + start,
                                     ARENA_BYTES - start);
    if (status != MLPBP_OK && status != MLPBP_NO_ROOM)
        return status;
    if (net->depth > MOST_LAYERS)
        return MLPBP_INVALID;
    status = settle(INT8, net->depth, start + net->bytes, net->inputs, 2UL * net->outputs, reply);
    frame_put(reply, net->checksum, 4);
    return status;
}

static const mlpbp_format *arithmetic(uint8_t kind, const mlpbp_layer *last) {
    if (kind == F32)
        return &mlpbp_f32_softmax;
    return last->activation == MLPBP_SOFTMAX ? &mlpbp_q16_softmax : &mlpbp_q16;
}

/* The rest of `shape` is: the format, the depth, the inputs, each layer's units and activation. */
static uint8_t lay_out(frame *shape, const mlpbp_settings *settings, frame *reply) {
    format = NO_NETWORK;
    const uint8_t kind = (uint8_t)frame_get(shape, 1);
    if (kind == INT8 && !settings)
        return lay_out_int8(reply);
    const uint8_t depth = (uint8_t)frame_get(shape, 1);
    if ((kind != Q16 && kind != F32) || depth == 0 || depth > MOST_LAYERS)
        return MLPBP_INVALID;
    mlpbp_layer *layers = (void *)(arena + times_bytes(depth));
    uint16_t width = (uint16_t)frame_get(shape, 2);
    for (uint8_t k = 0; k < depth; k++) {
        layers[k].inputs = width;
        layers[k].units = width = (uint16_t)frame_get(shape, 2);
        layers[k].activation = (uint8_t)frame_get(shape, 1);
    }
    const uint16_t start = times_bytes(depth) + depth * sizeof *layers;
    if (shape->position > shape->length ||
        mlpbp_init(&the.net, arithmetic(kind, &layers[depth - 1]), layers, depth, settings,
                   arena + start, ARENA_BYTES - start) == MLPBP_INVALID)
        return MLPBP_INVALID;
    const uint32_t bytes = the.net.bytes < INT32_MAX ? the.net.bytes : INT32_MAX;
    return settle(kind, depth, start + bytes, (uint32_t)layers->inputs * kind,
                  (uint32_t)width * kind, reply);
}

static uint8_t configure(frame *request, frame *reply) {
    mlpbp_settings settings;
    settings.rate = frame_get_float(request);
    settings.momentum = frame_get_float(request);
    settings.batch = (uint16_t)frame_get(request, 2);
    settings.seed = (uint16_t)frame_get(request, 2);
    return lay_out(request, settings.batch ? &settings : NULL, reply);
}

/* ---- Moving bytes ---- */

static uint8_t *locate(uint8_t region, uint16_t offset, uint8_t count) {
    if (region >= REGIONS || (uint32_t)offset + count > regions[region].size)
        return NULL;
    return regions[region].start + offset;
}

static uint8_t transfer(frame *request, frame *reply) {
    const bool reading = request->code == READ;
    const uint8_t region = (uint8_t)frame_get(request, 1);
    const uint16_t offset = (uint16_t)frame_get(request, 2);
    const uint8_t count = (uint8_t)frame_get(request, 1);
    uint8_t *place = locate(region, offset, count);
    if (!place || count > FRAME_DATA ||
        request->position + (reading ? 0 : count) != request->length)
        return MLPBP_INVALID;
    if (reading)
        memcpy(reply->data, place, reply->length = count);
    else
        memcpy(place, request->data + request->position, count);
    return MLPBP_OK;
}

/* ---- Computing ---- */

static bool rows_fit(uint16_t rows, uint8_t extra_bytes) {
    return rows > 0 && (uint32_t)rows * (x_bytes + y_bytes + extra_bytes) <= regions[SAMPLES].size;
}

static bool can_learn(void) {
    return format != INT8 && the.net.settings.batch > 0;
}

static void put_mse(frame *reply, float mse) {
    STOPWATCH_STOP();
    frame_put_float(reply, mse);
}

/* Epochs over the rows in SAMPLES, as mlpbp_epoch does them, but able to pause after any sample. */
static uint8_t train(frame *request, frame *reply) {
    const uint16_t rows = (uint16_t)frame_get(request, 2);
    uint8_t epochs = (uint8_t)frame_get(request, 1);
    const float target = frame_get_float(request);
    uint32_t epoch = frame_get(request, 4);
    const uint32_t falls_over = frame_get(request, 4);
    if (!can_learn() || !rows_fit(rows, sizeof(uint16_t)) || epochs > FRAME_DATA / 4)
        return MLPBP_INVALID;
    if (rows != epoch_rows)
        epoch_done = 0;
    epoch_rows = rows;
    uint16_t *order = (void *)(regions[SAMPLES].start + rows * (x_bytes + y_bytes));
    while (epochs > 0 && stopwatch_elapsed < SLICE_CYCLES) {
        if (epoch_done == 0) {
            mlpbp_irpm(&the.net, order, rows);
            if (falls_over)
                mlpbp_anneal(&the.net, epoch, falls_over);
        }
        if (the.net.left == 0)
            mlpbp_start_batch(&the.net, rows - epoch_done);
        mlpbp_learn_row(&the.net, regions[SAMPLES].start, order[epoch_done]);
        if (++epoch_done == rows) {
            const float mse = mlpbp_mse(&the.net, rows);
            put_mse(reply, mse);
            epoch_done = 0;
            epoch++;
            epochs = mse < target ? 0 : epochs - 1;
        }
    }
    return MLPBP_OK;
}

/* Part of an epoch that does not fit: the rows in SAMPLES, in the order in which the host put them.
 * The reply says how far it got, and has the MSE if the epoch is over. */
static uint8_t learn(frame *request, frame *reply) {
    uint16_t row = (uint16_t)frame_get(request, 2);
    const uint16_t rows = (uint16_t)frame_get(request, 2);
    uint32_t remaining = frame_get(request, 4);
    const uint32_t epoch_size = frame_get(request, 4);
    const uint32_t epoch = frame_get(request, 4), falls_over = frame_get(request, 4);
    if (!can_learn() || !rows_fit(rows, 0) || row >= rows || remaining < (uint16_t)(rows - row))
        return MLPBP_INVALID;
    if (falls_over)
        mlpbp_anneal(&the.net, epoch, falls_over);
    do {
        if (the.net.left == 0)
            mlpbp_start_batch(&the.net, remaining < UINT16_MAX ? (uint16_t)remaining : UINT16_MAX);
        mlpbp_learn_row(&the.net, regions[SAMPLES].start, row);
        remaining--;
    } while (++row < rows && stopwatch_elapsed < SLICE_CYCLES);
    STOPWATCH_STOP();
    frame_put(reply, row, 2);
    if (remaining == 0)
        put_mse(reply, mlpbp_mse(&the.net, epoch_size));
    return MLPBP_OK;
}

/* The weight decay before an epoch. */
static uint8_t decay(frame *request) {
    const float share = frame_get_float(request);
    const uint32_t epoch = frame_get(request, 4), falls_over = frame_get(request, 4);
    if (!can_learn())
        return MLPBP_INVALID;
    if (falls_over)
        mlpbp_anneal(&the.net, epoch, falls_over);
    mlpbp_decay(&the.net, share);
    return MLPBP_OK;
}

/* SAMPLES holds room for all the outputs, then all the inputs. The reply says how far it got. */
static uint8_t predict(frame *request, frame *reply) {
    uint16_t row = (uint16_t)frame_get(request, 2);
    const uint16_t rows = (uint16_t)frame_get(request, 2);
    if (!rows_fit(rows, 0) || row >= rows)
        return MLPBP_INVALID;
    uint8_t *outputs = regions[SAMPLES].start;
    do {
        const uint8_t *x = outputs + rows * y_bytes + row * x_bytes;
        const void *y =
            format == INT8 ? mlpbp_int8_predict(&the.int8, x) : mlpbp_predict(&the.net, x);
        STOPWATCH_STOP();
        memcpy(outputs + row * y_bytes, y, y_bytes);
    } while (++row < rows && stopwatch_elapsed < SLICE_CYCLES);
    frame_put(reply, row, 2);
    return MLPBP_OK;
}

/* ---- EEPROM: the note, which holds the host's scaling and names, goes through SAMPLES ---- */

static uint8_t save(frame *request) {
    const uint16_t note_bytes = (uint16_t)frame_get(request, 2);
    if (format == INT8 || note_bytes > regions[SAMPLES].size)
        return MLPBP_INVALID;
    return mlpbp_save(&the.net, regions[SAMPLES].start, note_bytes);
}

static uint8_t restore(frame *scratch, frame *reply) {
    uint16_t at = 0;
    const uint16_t length = mlpbp_find_stored(&at);
    if (length == 0)
        return MLPBP_NOT_FOUND;
    scratch->length = scratch->position = 0;
    for (uint16_t i = 0; i < length && i < FRAME_DATA; i++)
        frame_put(scratch, mlpbp_eeprom_get(at + i), 1);
    uint8_t status = scratch->data[0] == INT8 ? MLPBP_INVALID : lay_out(scratch, NULL, reply);
    if (status == MLPBP_OK)
        status = mlpbp_restore(&the.net);
    if (status != MLPBP_OK)
        return status;
    const uint16_t note = scratch->position + regions[WEIGHTS].size, note_bytes = length - note;
    if (note_bytes > regions[SAMPLES].size)
        return MLPBP_NO_ROOM;
    for (uint16_t i = 0; i < note_bytes; i++)
        regions[SAMPLES].start[i] = mlpbp_eeprom_get(at + note + i);
    frame_put(reply, note_bytes, 2);
    for (uint8_t i = 0; i < scratch->position; i++)
        frame_put(reply, scratch->data[i], 1);
    return MLPBP_OK;
}

uint8_t server_execute(frame *request, frame *reply) {
    const uint8_t command = request->code;
    if (command != TRAIN && command != READ && command != HELLO)
        epoch_done = 0; /* the order of the samples may be about to be overwritten */
    if (command == HELLO)
        return hello(reply);
    if (command == CONFIGURE)
        return configure(request, reply);
    if (command == RESTORE)
        return restore(request, reply);
    if (format == NO_NETWORK)
        return MLPBP_INVALID;
    if (command == WRITE || command == READ)
        return transfer(request, reply);
    if (command == SAVE)
        return save(request);

    stopwatch_elapsed = 0;
    const uint8_t status = command == TRAIN     ? train(request, reply)
                           : command == LEARN   ? learn(request, reply)
                           : command == PREDICT ? predict(request, reply)
                           : command == DECAY   ? decay(request)
                                                : MLPBP_INVALID;
    STOPWATCH_STOP();
    return status;
}
