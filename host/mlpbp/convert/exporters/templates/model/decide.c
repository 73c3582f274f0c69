/* The same choice, made in whole numbers. */
static int largest(const output *y) {
#if ONE_OUTPUT
    return y[0] > $half;
#else
    const output *best = y;
    output most = *y;
    for (const output *rival = y + 1; rival != y + MODEL_OUTPUTS; rival++)
        if (*rival > most)
            most = *(best = rival);
    return (int)(best - y);
#endif
}

static int decide(const input *x) {
#if BY_LOGITS
    /* The softmax would keep the order of its logits. */
    const void *below = x;
    for (int k = 0; k < DEPTH - 1; below = layers[k++].y)
        mlpbp_q16_ffm(&layers[k], below);
    mlpbp_q16_logits(&layers[DEPTH - 1], below);
    const output *y = layers[DEPTH - 1].y;
#if MANY_CLASSES
    const int best = largest(y);
    for (int i = 0; i < best; i++)
        if (y[best] - (int32_t)y[i] <= MODEL_OUTPUTS / 15) /* so near that their scores may tie */
            return largest(run(x));
    return best;
#else
    return largest(y);
#endif
#else
    return largest(run(x));
#endif
}
