/* ---- Its outputs ---- */

static void decode(const output *y, float *outputs) {
    for (int i = 0; i < MODEL_OUTPUTS; i++)
#if F32
        outputs[i] = y[i];
#else
        outputs[i] = y[i] * $output_unit;
#endif
}
