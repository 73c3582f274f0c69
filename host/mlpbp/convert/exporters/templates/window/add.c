const float *model_add(const float *readings) {
    model_gather(readings);
    return rows < MODEL_WINDOW ? NULL : model_features();
}

/* Apart, so that the quick rows before it need not save the registers that this takes. */
MLPBP_OWN_REGISTERS static const float *complete(void) {
    return model_features();
}

const float *model_add_whole(const int16_t *readings) {
    model_gather_whole(readings);
    return rows < MODEL_WINDOW ? NULL : complete();
}
