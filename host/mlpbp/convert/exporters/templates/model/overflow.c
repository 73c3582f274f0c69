/* Nothing told the export how large the readings are. What overflows q16 is done in floats. */
static bool at_a_limit(const int16_t *values, uint16_t count) {
    for (; count > 0; count--, values++)
        if (*values == INT16_MAX || *values == INT16_MIN)
            return true;
    return false;
}

static bool overflowed(const input *x) {
    for (int k = 0; k < DEPTH; k++)
        if (at_a_limit(layers[k].y, layers[k].units))
            return true;
    return at_a_limit(x, INPUTS);
}

static float phi(float z, uint8_t activation) {
    if (activation == MLPBP_SIGMOID || (activation == MLPBP_SOFTMAX && MODEL_OUTPUTS == 1))
        return 1 / (1 + expf(-z));
    if (activation == MLPBP_TANH)
        return 2 / (1 + expf(-2 * z)) - 1;
    return activation == MLPBP_RELU && z < 0 ? 0 : z;
}

static void predict_in_floats(const float *x, float *outputs) {
    float hidden[DEPTH > 2 ? 2 : 1][$widest];
    const int16_t *w = layers[0].w;
    for (int k = 0; k < DEPTH; k++) {
        float *y = k + 1 < DEPTH ? hidden[k % 2] : outputs;
        for (uint16_t j = 0; j < layers[k].units; j++) {
            float z = -(float)*w++;
            for (uint16_t i = 0; i < layers[k].inputs; i++)
                z += *w++ * x[i];
            y[j] = phi(z / 2048, layers[k].activation);
        }
        x = y;
    }
#if HAS_SOFTMAX
    if (layers[DEPTH - 1].activation == MLPBP_SOFTMAX)
        softmax(outputs);
#endif
}
