/* Feeds the server frames, models and EEPROMs.
 *
 * The sanitizers see any access outside the arena. To see one that is inside it but out of place,
 * this file takes in the commands' private variables.
 */
#include "commands.c"
#include "fuzz.h"

enum { END = 0xC0, ESCAPE = 0xDB, COMMANDS = DECAY + 1, REPLY_STATUS = 2 };

static uint8_t before[ARENA_BYTES];
static long accepted[COMMANDS], by_format[F32 + 1], damaged;

static void put_frame(const bytes *body) {
    put(&uart_in, END, 1);
    for (size_t i = 0; i < body->length; i++) {
        const uint8_t byte = body->data[i];
        if (byte == END || byte == ESCAPE)
            put(&uart_in, ESCAPE | (byte == END ? 0xDC : 0xDD) << 8, 2);
        else
            put(&uart_in, byte, 1);
    }
    put(&uart_in, END, 1);
}

static void serve_all(void) {
    memcpy(before, arena, sizeof arena);
    uart_out.length = 0;
    if (!setjmp(halt))
        for (;;)
            server_serve();
}

static bool unchanged(const void *start, size_t size) {
    return memcmp(start, before + ((const uint8_t *)start - arena), size) == 0;
}

/* The times, the layers, the network and the samples follow each other, and fill the arena. */
static void check_layout(void) {
    const uint8_t *times_end = regions[TIMES].start + regions[TIMES].size;
    const uint8_t *start = format == INT8 ? (uint8_t *)the.int8.y : regions[WEIGHTS].start;
    assert(regions[TIMES].start == arena && times_end <= start);
    assert(start + (format == INT8 ? the.int8.bytes : the.net.bytes) <= regions[SAMPLES].start);
    assert(regions[SAMPLES].start + regions[SAMPLES].size == arena + sizeof arena);
    assert(regions[WEIGHTS].start + regions[WEIGHTS].size <= regions[SAMPLES].start);
    if (format != INT8)
        assert(times_end <= (uint8_t *)the.net.layers && (uint8_t *)(the.net.output + 1) <= start);
}

/* A command changes only what is its own. */
static void check_effects(uint8_t command, uint8_t status) {
    if (format != INT8)
        assert(unchanged(the.net.layers, the.net.depth * sizeof *the.net.layers));
    if (status != MLPBP_OK || command == HELLO || command == READ || command == SAVE)
        assert(unchanged(arena, sizeof arena));
    else if (command == PREDICT)
        assert(unchanged(regions[WEIGHTS].start, regions[WEIGHTS].size));
    else if (command == LEARN || command == DECAY)
        assert(unchanged(regions[SAMPLES].start, regions[SAMPLES].size));
    else if (command == TRAIN)
        assert(unchanged(regions[SAMPLES].start, (size_t)epoch_rows * (x_bytes + y_bytes)));
}

static void ask(uint8_t command) {
    static bytes body;
    static uint8_t sequence;
    const unsigned row_bytes = x_bytes + y_bytes + (command == TRAIN ? 2 : 0);
    body.length = 0;
    sequence = sequence % 128 + 1; /* never escaped, so the reply's status has a fixed place */
    put(&body, sequence | command << 8, 2);
    const uint16_t order = (uint16_t)(epoch_rows * (x_bytes + y_bytes)); /* where TRAIN keeps it */
    put_request(&body, command, (uint16_t)(format ? regions[SAMPLES].size / row_bytes : 1), order);
    if (one_in(10)) {
        mutate(&body);
        body.data[0] = sequence;
        command = body.data[1];
    }
    put(&body, crc_of(body.data, body.length), 4);
    put_frame(&body);
    serve_all();

    const uint8_t status = uart_out.data[REPLY_STATUS];
    assert(uart_out.length >= 8);
    assert((status == DAMAGED) == (body.length < 6 || body.length > FRAME_DATA + 6));
    if (status == MLPBP_OK) {
        assert(command < COMMANDS);
        accepted[command]++;
        by_format[format] += command == PREDICT;
    }
    if (format != NO_NETWORK) {
        check_layout();
        if (command != CONFIGURE && command != RESTORE)
            check_effects(command, status);
    }
    if (one_in(10)) { /* a repeat gets the same reply, and does nothing */
        static bytes first;
        first = uart_out;
        put_frame(&body);
        serve_all();
        assert(unchanged(arena, sizeof arena));
        assert(command == HELLO || !memcmp(first.data, uart_out.data, first.length));
    }
}

static void make_noise(void) {
    put_random(&uart_in, below(one_in(2) ? 12 : 1000));
    put(&uart_in, END, 1);
    serve_all();
    assert(unchanged(arena, sizeof arena));
    damaged += uart_out.length > 0;
}

/* As a sketch would, with not a byte more than the loader asks for. */
static void run_flash_model(void) {
    mlpbp_int8_net net;
    if (mlpbp_int8_init(&net, board_model_address(), board_model_room(), NULL, 0) != MLPBP_NO_ROOM)
        return;
    uint8_t *memory = malloc(net.bytes);
    assert(!mlpbp_int8_init(&net, board_model_address(), board_model_room(), memory, net.bytes));
    uint8_t *x = malloc(net.inputs);
    for (uint32_t i = 0, kinds = 1 + below(3); i < net.inputs; i++)
        x[i] = (uint8_t)below(kinds);
    static uint32_t totals[256];
    stopwatch_totals = totals;
    mlpbp_int8_predict(&net, x);
    STOPWATCH_STOP();
    free(x);
    free(memory);
}

static void lay_out_afresh(void) {
    static bytes model;
    format = NO_NETWORK; /* as after a reset, which is when flash can change */
    make_int8_model(&model);
    set_flash(&model);
    run_flash_model();
    if (one_in(4))
        make_eeprom();
    server_greet();
    ask(HELLO);
    ask(one_in(4) ? RESTORE : CONFIGURE);
}

/* Prints how often each part was reached, so that a trial that reaches nothing cannot pass. */
void server_trial(long rounds) {
    while (rounds--) {
        lay_out_afresh();
        for (int n = format ? 24 : 2; n > 0; n--) {
            if (one_in(12))
                make_noise();
            else
                ask((uint8_t)(one_in(12) ? below(COMMANDS + 1) : WRITE + below(SAVE - WRITE)));
        }
    }
    for (int command = 0; command < COMMANDS; command++)
        printf("command-%d %ld\n", command, accepted[command]);
    printf("int8 %ld\nq16 %ld\nf32 %ld\n", by_format[INT8], by_format[Q16], by_format[F32]);
    printf("noise %ld\n", damaged);
}
