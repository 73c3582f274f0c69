/* The model's numbers. Only model.c includes this. */
#if CLASSIFIES

const char *const model_class_names[MODEL_CLASSES] = {
$class_names
};
#endif
#if WORDS

/* For each reading: how many words it has, or 0 if it is a number. */
static const uint16_t word_counts[MODEL_INPUTS] MLPBP_IN_FLASH = {
$word_counts
};
#endif
#if FLOAT_SCALING

/* The network sees (raw - offset) * scale. */
static const mlpbp_scaling input_scaling[INPUTS] MLPBP_IN_FLASH = {
$input_scaling
};
#endif
#if SCALES_OUTPUTS

static const mlpbp_scaling output_scaling[MODEL_OUTPUTS] MLPBP_IN_FLASH = {
$output_scaling
};
#endif
#if !F32

/* Scaling without float arithmetic: mlpbp_scale.h explains these lines. */
static const mlpbp_float_line input_lines[INPUTS] MLPBP_IN_FLASH = {
$input_lines
};
#if TAKES_WHOLE

static const mlpbp_whole_line input_lines_whole[INPUTS] MLPBP_IN_FLASH = {
$input_lines_whole
};
#endif
#endif
#if MIRRORS

/* These inputs fall as their readings rise. */
static const uint16_t falling[] = {
$falling
};
#endif
#if OUTPUT_LINES

static const mlpbp_float_line output_lines[MODEL_OUTPUTS] MLPBP_IN_FLASH = {
$output_lines
};
#if MIRRORS_OUTPUTS

static const uint16_t falling_outputs[] = {
$falling_outputs
};
#endif
#endif
#if FAMILIAR

/* What is usual for each class: the mean of each input, with 4096 for 1.0; */
static const int16_t usual_means[] MLPBP_IN_FLASH = {
$usual_means
};

/* how much a difference from that mean counts; */
static const uint8_t usual_weights[] MLPBP_IN_FLASH = {
$usual_weights
};

/* and the greatest distance that is still familiar. */
static const uint32_t usual_limits[] MLPBP_IN_FLASH = {
$usual_limits
};
#endif

#if INT8
/* An input x reaches the network as the byte x / INPUT_STEP + INPUT_ZERO. */
#define INPUT_STEP $input_step
#define INPUT_ZERO $input_zero
#define BLOCK_BYTES $block_bytes

MLPBP_BLOCK(model_block,
$block
);
#else
#define DEPTH $depth

/* A row for each neuron: the bias, which multiplies -1, then a weight for each input.$weight_unit */
static const output weights[] MLPBP_IN_FLASH MLPBP_ALIGNED = {
$weights
};
#if IN_FLASH

static output neurons[$neurons] MLPBP_ALIGNED;
static const mlpbp_layer layers_in_flash[DEPTH] = {
$layers_in_flash
};
#endif
#if LEARNS

static mlpbp_layer layers[DEPTH] = {
$layers
};
#endif
#endif
