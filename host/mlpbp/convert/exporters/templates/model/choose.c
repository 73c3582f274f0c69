/* ---- Classes ---- */

int model_choose(const float *outputs) {
#if ONE_OUTPUT
    return outputs[0] > 0.5f;
#else
    int best = 0;
    for (int i = 1; i < MODEL_OUTPUTS; i++)
        if (outputs[i] > outputs[best])
            best = i;
    return best;
#endif
}
