/* ---- The network ---- */

mlpbp_net model_net;
float model_rate = $rate;
static output arena[$arena_values];

static float rate(void) {
#if STEADY
    return model_rate > MODEL_HIGHEST_RATE ? MODEL_HIGHEST_RATE : model_rate;
#else
    return model_rate;
#endif
}

mlpbp_status model_begin(void) {
#if WINDOW
    model_restart();
#endif
    const mlpbp_settings online = {.rate = rate(), .batch = 1, .seed = 1};
    const mlpbp_status status =
        mlpbp_init(&model_net, &mlpbp_$arithmetic, layers, DEPTH, &online, arena, sizeof arena);
    if (status == MLPBP_OK)
        MLPBP_COPY_FROM_FLASH(layers[0].w, weights, sizeof weights);
#if FAMILIAR
    model_net.extra = memset(taught_limits, 0, sizeof taught_limits);
    model_net.extra_bytes = sizeof taught_limits;
#endif
    return status;
}

static const output *run(const input *x) {
    return mlpbp_predict(&model_net, x);
}
