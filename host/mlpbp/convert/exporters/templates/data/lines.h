/* Scaling without float arithmetic: mlpbp_scale.h explains these lines. */
static const mlpbp_float_line input_lines[INPUTS] MLPBP_IN_FLASH = {
$input_lines
};
#if TAKES_WHOLE

static const mlpbp_whole_line input_lines_whole[INPUTS] MLPBP_IN_FLASH = {
$input_lines_whole
};
#endif
#if MIRRORS

/* A line can only rise. These inputs fall as their readings rise, and are mirrored. */
static const uint16_t falling[] = {
$falling
};
#endif
