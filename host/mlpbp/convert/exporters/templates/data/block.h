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
#define BLOCK(...) static const uint8_t model_block[] = {__VA_ARGS__}
#define BLOCK_ADDRESS ((mlpbp_far)model_block)
#endif

BLOCK(
$block
);
