/* The library knows nothing of our softmax. These targets give it the error after it. */
static void aim_through_softmax(const input *x, output *d) {
    const output *y = run(x);
    float p[MODEL_OUTPUTS];
    decode(y, p);
    softmax(p);
    for (int i = 0; i < MODEL_OUTPUTS; i++)
#if F32
        d[i] = y[i] + d[i] - p[i];
#else
        d[i] = mlpbp_saturate((int32_t)y[i] + d[i] - MLPBP_Q16(p[i]));
#endif
}
