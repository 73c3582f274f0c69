/* The network sees (raw - offset) * scale. */
typedef struct {
    float offset, scale;
} scaling;
#if FLOAT_SCALING

static const scaling input_scaling[INPUTS] MLPBP_IN_FLASH = {
$input_scaling
};
#endif
#if SCALES_OUTPUTS

static const scaling output_scaling[MODEL_OUTPUTS] MLPBP_IN_FLASH = {
$output_scaling
};
#endif
