/* From raw readings to the network's inputs, and from its outputs to answers. */
#include "model.h"

#include "${library}mlpbp_export.h"

#if defined(__AVR__) && RAMEND + 1 - RAMSTART < $sram
#error "This network needs about $sram bytes of SRAM, more than this chip has. $remedy"
#endif

#define INPUTS $inputs /* of the network */

typedef $input_type input;
typedef $output_type output;

#include "model_data.h"

#if WINDOW
void model_window_begin(void);
input *model_window_room(void); /* for the inputs; it ends the window */
#else
static input room[INPUTS] MLPBP_ALIGNED;
#endif

/* ---- The network ---- */

#if INT8
static mlpbp_int8_net net;
static output arena[$arena_values] MLPBP_ALIGNED;
#elif LEARNS
#if IN_FLASH
static mlpbp_net *in_sram; /* NULL until a program that learns has the weights copied there */
static mlpbp_net net;
#else
mlpbp_net model_net;
#endif
float model_rate = $rate;

static float rate(void) {
#if STEADY
    if (model_rate > MODEL_HIGHEST_RATE)
        return MODEL_HIGHEST_RATE;
#endif
    return model_rate;
}

static mlpbp_status copy_to_sram(mlpbp_net *copy) {
    static output arena[$arena_values] MLPBP_ALIGNED;
    const mlpbp_settings online = {.rate = rate(), .batch = 1, .seed = 1};
    const mlpbp_status status =
        mlpbp_init(copy, &mlpbp_$arithmetic, layers, DEPTH, &online, arena, sizeof arena);
    if (status == MLPBP_OK)
        MLPBP_COPY_FROM_FLASH(layers[0].w, weights, sizeof weights);
    copy->fingerprint = ${fingerprint}UL; /* so that what another model saved is refused */
#if FAMILIAR
    static uint32_t taught_limits[MODEL_CLASSES]; /* where lessons have widened the usual ones */
    copy->extra = memset(taught_limits, 0, sizeof taught_limits);
    copy->extra_bytes = sizeof taught_limits;
#endif
    return status;
}
#if IN_FLASH

mlpbp_net *model_net_in_sram(void) {
    if (!in_sram && copy_to_sram(&net) == MLPBP_OK)
        in_sram = &net;
    return &net;
}
#endif
#endif

mlpbp_status model_begin(void) {
#if WINDOW
    model_window_begin();
#endif
#if INT8
    return mlpbp_int8_init(&net, MLPBP_BLOCK_ADDRESS(model_block), BLOCK_BYTES, arena, sizeof arena);
#elif IN_FLASH
#if LEARNS
    in_sram = NULL;
#endif
    return MLPBP_OK;
#else
    return copy_to_sram(&model_net);
#endif
}

static const output *run(const input *x) {
#if INT8
    return mlpbp_int8_predict(&net, x);
#elif IN_FLASH
#if LEARNS
    if (in_sram)
        return mlpbp_predict(in_sram, x);
#endif
    return mlpbp_${format}_predict_in_flash(layers_in_flash, DEPTH, x);
#else
    return mlpbp_predict(&model_net, x);
#endif
}

/* ---- Its inputs and outputs ---- */
#for each kind of reading
#if TAKES_$KIND

static input *take_in$whole(const $reading *readings) {
    input *const x = $room;
#if FLOAT_SCALING
    mlpbp_f32_scale$whole(readings, input_scaling, x, INPUTS);
#elif F32
    for (int i = 0; i < INPUTS; i++)
        x[i] = readings[i];
#else
    mlpbp_${format}_scale$whole(readings, input_lines$whole, x, INPUTS);
#endif
#if MIRRORS
    MLPBP_MIRROR(x, falling);
#endif
    return x;
}

void model_predict$whole(const $reading *readings, float *outputs) {
#if WORDS
    readings = mlpbp_spread_words$whole(readings, word_counts, MODEL_INPUTS, ($reading[INPUTS]){0});
#endif
    const input *x = take_in$whole(readings);
#if F32
    memcpy(outputs, run(x), MODEL_OUTPUTS * sizeof(float));
#else
    mlpbp_to_floats(run(x), $output_unit, outputs, MODEL_OUTPUTS);
#endif
#if UNBOUNDED
    float hidden[(DEPTH > 2 ? 2 : 1) * $widest];
    if (mlpbp_overflowed(layers, DEPTH, x))
        mlpbp_predict_in_floats(layers, DEPTH, readings, outputs, hidden, $widest);
#endif
#if SOFTMAX
    mlpbp_softmax_floats(outputs, MODEL_OUTPUTS);
#endif
#if SCALES_OUTPUTS
    mlpbp_unscale(outputs, output_scaling, MODEL_OUTPUTS);
#endif
}
#elif !WINDOW

void model_predict_whole(const int16_t *readings, float *outputs) {
    float floats[MODEL_INPUTS];
    mlpbp_whole_to_floats(readings, floats, MODEL_INPUTS);
    model_predict(floats, outputs);
}
#endif
#endfor
#if CLASSIFIES

/* ---- Classes ---- */

#if ANOMALY
static int cluster; /* the outputs are clusters of one class, and this is the latest's nearest */

#endif
static int class_of(int chosen) {
#if ANOMALY
    cluster = chosen;
    return 0;
#else
    return chosen;
#endif
}

int model_choose(const float *outputs) {
    return class_of(mlpbp_choose_floats(outputs, MODEL_OUTPUTS));
}
#if DECIDES

/* The same choice, made in whole numbers. */
static int decide(const input *x) {
#if BY_LOGITS
#if !IN_FLASH
    const output *logits = mlpbp_logits(layers, DEPTH, x);
#else
#if LEARNS
    if (in_sram)
        return mlpbp_choose(run(x), MODEL_OUTPUTS, $half);
#endif
    const output *logits = mlpbp_q16_logits_in_flash(layers_in_flash, DEPTH, x);
#endif
    const int best = mlpbp_choose(logits, MODEL_OUTPUTS, 0);
    if (!mlpbp_scores_may_tie(logits, best, MODEL_OUTPUTS))
        return class_of(best);
#endif
    return class_of(mlpbp_choose(run(x), MODEL_OUTPUTS, $half));
}
#endif
#for each kind of reading
#if OFFERS_$KIND

int model_classify$whole(const $reading *readings) {
#if DECIDES
#if WORDS
    readings = mlpbp_spread_words$whole(readings, word_counts, MODEL_INPUTS, ($reading[INPUTS]){0});
#endif
    return decide(take_in$whole(readings));
#else
    float outputs[MODEL_OUTPUTS];
    model_predict$whole(readings, outputs);
    return model_choose(outputs);
#endif
}
#endif
#endfor

/* ---- None of these ---- */

#if FAMILIAR
static uint32_t last_distance, last_limit;

/* Of the latest inputs, which are left in q16 if they were floats. */
MLPBP_OWN_REGISTERS static uint32_t distance_from(int index) {
    const int16_t *means = &usual_means[index * INPUTS];
    const uint8_t *emphases = &usual_weights[index * INPUTS];
#if INT8
    return mlpbp_int8_distance($room, means, emphases, INPUTS, INPUT_ZERO, $byte_step, $byte_shift);
#elif F32
    return mlpbp_distance_in_flash(mlpbp_f32_to_q16($room, INPUTS), means, emphases, INPUTS);
#else
    return mlpbp_distance_in_flash($room, means, emphases, INPUTS);
#endif
}

int model_if_familiar(int index) {
    last_distance = distance_from($judged);
    last_limit = mlpbp_limit_of($judged, usual_limits, $taught_net);
    return last_distance <= last_limit ? index : MODEL_UNFAMILIAR;
}

float model_last_strangeness(void) {
    return mlpbp_strangeness(last_distance, last_limit);
}
#else
int model_if_familiar(int index) {
    return index; /* this model holds nothing by which to tell */
}

float model_last_strangeness(void) {
    return 0;
}
#endif

bool model_familiar(const float *$taken) {
    return model_if_familiar(model_classify($taken)) != MODEL_UNFAMILIAR;
}

float model_strangeness(const float *$taken) {
    model_familiar($taken);
    return model_last_strangeness();
}
#if !WINDOW

int model_listen(const float *row) {
    if (!mlpbp_all_finite(row, MODEL_INPUTS))
        return MODEL_WAITING;
    return model_if_familiar(model_classify(row));
}

int model_listen_whole(const int16_t *row) {
    return model_if_familiar(model_classify_whole(row));
}
#endif
#endif
#if LEARNS

/* ---- Learning ---- */

static bool refuse(void) {
    model_net.refused++;
    return false;
}

/* `d` has the right outputs, as the network should give them. */
static bool learn(const float *readings, output *d) {
    mlpbp_net *const pupil = &model_net;
    if (!mlpbp_all_finite(readings, MODEL_INPUTS))
        return refuse();
#if WORDS
    readings = mlpbp_spread_words(readings, word_counts, MODEL_INPUTS, (float[INPUTS]){0});
#endif
#if TEMPERS
    if (!mlpbp_temper_rate(pupil, rate(), readings, INPUTS))
        return refuse();
#endif
    input *x = take_in(readings);
#if SOFTMAX
    mlpbp_${format}_aim(run(x), d, (float[MODEL_OUTPUTS]){0}, MODEL_OUTPUTS);
#endif
#if UNBOUNDED
    if (mlpbp_at_a_limit(x, INPUTS) || mlpbp_at_a_limit(d, MODEL_OUTPUTS))
        return refuse();
#endif
#if CLIPS_INPUTS
    mlpbp_clip(x, INPUTS);
#endif
#if CLIPS_OUTPUTS
    mlpbp_clip(d, MODEL_OUTPUTS);
#endif
#if LOGITS
    layers[DEPTH - 1].activation = MLPBP_SOFTMAX; /* logits learn through one */
    const bool learned = mlpbp_learn(pupil, x, d);
    layers[DEPTH - 1].activation = MLPBP_LINEAR;
    return learned;
#else
    return mlpbp_learn(pupil, x, d);
#endif
}

#if CLASSIFIES
bool model_learn(const float *readings, int right_class) {
    if (right_class < 0 || right_class >= MODEL_CLASSES)
        return refuse();
    output d[MODEL_OUTPUTS] = {0};
    if (MODEL_OUTPUTS > 1)
        d[right_class] = $one;
    else if (right_class == 1) /* two classes share one output */
        d[0] = $one;
    if (!learn(readings, d))
        return false;
#if FAMILIAR
    const uint32_t limit = mlpbp_limit_of(right_class, usual_limits, &model_net);
    const uint32_t distance = distance_from(right_class);
    const uint32_t wider = mlpbp_widened(limit, distance, (const void *)$room, INPUTS);
    if (wider > limit)
        ((uint32_t *)model_net.extra)[right_class] = wider;
#endif
    return true;
}
#else
bool model_learn(const float *readings, const float *right_outputs) {
    if (!mlpbp_all_finite(right_outputs, MODEL_OUTPUTS))
        return refuse();
    output d[MODEL_OUTPUTS];
#if Q16
    mlpbp_q16_scale(right_outputs, output_lines, d, MODEL_OUTPUTS);
#elif SCALES_OUTPUTS
    mlpbp_f32_scale(right_outputs, output_scaling, d, MODEL_OUTPUTS);
#else
    memcpy(d, right_outputs, sizeof d);
#endif
#if MIRRORS_OUTPUTS
    MLPBP_MIRROR(d, falling_outputs);
#endif
    return learn(readings, d);
}
#endif
#endif
