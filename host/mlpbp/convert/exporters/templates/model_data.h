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
static const int16_t usual_means[MODEL_CLASSES * INPUTS] MLPBP_IN_FLASH = {
$usual_means
};

/* how much a difference from that mean counts; */
static const uint8_t usual_weights[MODEL_CLASSES * INPUTS] MLPBP_IN_FLASH = {
$usual_weights
};

/* and the greatest distance that is still familiar. */
static const uint32_t usual_limits[MODEL_CLASSES] MLPBP_IN_FLASH = {
$usual_limits
};
#endif

#if LEARNS
#define DEPTH $depth

static mlpbp_layer layers[DEPTH] = {
$layers
};

/* A row for each neuron: the bias, which multiplies -1, then a weight for each input. */
#if Q16
/* 2048 stands for 1.0. */
#endif
static const output weights[] MLPBP_IN_FLASH = {
$weights
};
#else
/* An input x reaches the network as the byte x / INPUT_STEP + INPUT_ZERO. */
#define INPUT_STEP $input_step
#define INPUT_ZERO $input_zero
#define BLOCK_BYTES $block_bytes

/* An AVR's arrays end at 32,767 bytes, and its first 64 KB of flash must stay free for tables.
 * So there the assembler lays the block down, among the code. */
#ifdef __AVR__
extern const uint8_t model_block[];
#define BYTES(...) ".byte " #__VA_ARGS__ "\n"
#define BLOCK(rows)                                                                                \
    __asm__(".pushsection .text.model_block, \"ax\", @progbits\n"                                  \
            ".global model_block\n"                                                                \
            "model_block:\n" rows ".balign 2\n.popsection")
#define BLOCK_ADDRESS pgm_get_far_address(model_block)
#else
#define BYTES(...) __VA_ARGS__,
#define BLOCK(...) static const uint8_t model_block[] MLPBP_BLOCK_PLACE = {0, __VA_ARGS__}
#define BLOCK_ADDRESS ((mlpbp_far)model_block + 1) /* mlpbp_chip.h says why */
#endif

BLOCK(
$block
);
#endif
