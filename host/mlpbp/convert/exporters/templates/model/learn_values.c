bool model_learn(const float *readings, const float *right_outputs) {
    if (!mlpbp_all_finite(right_outputs, MODEL_OUTPUTS))
        return refuse();
    output d[MODEL_OUTPUTS];
#if F32
    for (int i = 0; i < MODEL_OUTPUTS; i++)
#if SCALES_OUTPUTS
        d[i] = scaled(right_outputs[i], &output_scaling[i]);
#else
        d[i] = right_outputs[i];
#endif
#else
    mlpbp_q16_scale(right_outputs, output_lines, d, MODEL_OUTPUTS);
#endif
#if MIRRORS_OUTPUTS
    for (size_t i = 0; i < sizeof falling_outputs / sizeof *falling_outputs; i++)
        d[falling_outputs[i]] = (output)~d[falling_outputs[i]];
#endif
    return learn(readings, d);
}
