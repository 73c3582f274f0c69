static const mlpbp_float_line output_lines[MODEL_OUTPUTS] MLPBP_IN_FLASH = {
$output_lines
};
#if MIRRORS_OUTPUTS

/* A line can only rise. These outputs fall as their values rise, and are mirrored. */
static const uint16_t falling_outputs[] = {
$falling_outputs
};
#endif
