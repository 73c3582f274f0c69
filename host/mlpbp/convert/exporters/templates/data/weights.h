#define DEPTH $depth

static mlpbp_layer layers[DEPTH] = {
$layers
};

/* A row for each neuron: the bias, which multiplies -1, then a weight for each input. */
#if F32
static const float weights[] MLPBP_IN_FLASH = {
#else
static const int16_t weights[] MLPBP_IN_FLASH = { /* 2048 is 1.0 */
#endif
$weights
};
