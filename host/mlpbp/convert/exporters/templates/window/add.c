const float *model_add$whole(const $reading *readings) {
    model_gather$whole(readings);
    return rows < MODEL_WINDOW ? NULL : model_features();
}
