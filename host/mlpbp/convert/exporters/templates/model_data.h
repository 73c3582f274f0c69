/* The model's numbers. Only model.c includes this. */
#if CLASSIFIES

const char *const model_class_names[MODEL_CLASSES] = {
$class_names
};
#endif
#if SCALES_INPUTS

static const scaling input_scaling[MODEL_INPUTS] IN_FLASH = {
$input_scaling
};
#endif
#if SCALES_OUTPUTS

static const scaling output_scaling[MODEL_OUTPUTS] IN_FLASH = {
$output_scaling
};
#endif

#if LEARNS
#define DEPTH $depth

static mlpbp_layer layers[DEPTH] = {
$layers
};

/* A row for each neuron: the bias, which multiplies -1, then a weight for each input. */
#if Q16
static const int16_t weights[] IN_FLASH = { /* 2048 is 1.0 */
#else
static const float weights[] IN_FLASH = {
#endif
$weights
};
#else
#define INPUT_STEP $input_step
#define INPUT_ZERO $input_zero
#define OUTPUT_UNIT $output_unit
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
#define BLOCK(...) static const uint8_t model_block[] = {__VA_ARGS__}
#define BLOCK_ADDRESS ((mlpbp_far)model_block)
#endif

BLOCK(
$block
);
#endif
