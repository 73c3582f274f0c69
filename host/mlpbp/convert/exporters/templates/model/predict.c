void model_predict$whole(const $reading *readings, float *outputs) {
#if WORDS
    readings = spread$whole(readings, ($reading[INPUTS]){0});
#endif
    const input *x = take_in$whole(readings);
    decode(run(x), outputs);
#if UNBOUNDED
    if (overflowed(x))
        predict_in_floats(readings, outputs);
#endif
#if SOFTMAX
    softmax(outputs);
#endif
#if SCALES_OUTPUTS
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        outputs[i] = outputs[i] / MLPBP_FROM_FLASH(float, &output_scaling[i].scale) +
                     MLPBP_FROM_FLASH(float, &output_scaling[i].offset);
#endif
}
