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
#if LEARNS

static uint32_t taught_limits[MODEL_CLASSES]; /* where lessons have widened those */
#endif
