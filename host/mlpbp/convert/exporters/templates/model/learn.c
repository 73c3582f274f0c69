/* `d` has the right outputs, as the network should give them. */
static bool learn(const float *readings, output *d) {
    if (!mlpbp_all_finite(readings, MODEL_INPUTS))
        return refuse();
#if WORDS
    readings = spread(readings, (float[INPUTS]){0});
#endif
#if TEMPERS
    if (!temper_rate(readings))
        return refuse();
#endif
    input *x = take_in(readings);
#if SOFTMAX
    aim_through_softmax(x, d);
#endif
#if UNBOUNDED
    if (at_a_limit(x, INPUTS) || at_a_limit(d, MODEL_OUTPUTS))
        return refuse();
#endif
#if CLIPS_INPUTS
    clip(x, INPUTS);
#endif
#if CLIPS_OUTPUTS
    clip(d, MODEL_OUTPUTS);
#endif
#if LOGITS
    layers[DEPTH - 1].activation = MLPBP_SOFTMAX; /* logits learn through one */
    const bool learned = mlpbp_learn(&model_net, x, d);
    layers[DEPTH - 1].activation = MLPBP_LINEAR;
    return learned;
#else
    return mlpbp_learn(&model_net, x, d);
#endif
}
