/* ---- The network ---- */

static mlpbp_int8_net net;
static output arena[$arena_values];

mlpbp_status model_begin(void) {
#if WINDOW
    model_restart();
#endif
    return mlpbp_int8_init(&net, BLOCK_ADDRESS, BLOCK_BYTES, arena, sizeof arena);
}

static const output *run(const input *x) {
    return mlpbp_int8_predict(&net, x);
}
