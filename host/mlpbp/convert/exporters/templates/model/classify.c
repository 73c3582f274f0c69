int model_classify$whole(const $reading *readings) {
#if DECIDES
#if WORDS
    readings = spread$whole(readings, ($reading[INPUTS]){0});
#endif
    return decide(take_in$whole(readings));
#else
    float outputs[MODEL_OUTPUTS];
    model_predict$whole(readings, outputs);
    return model_choose(outputs);
#endif
}
