void model_predict_whole(const int16_t *readings, float *outputs) {
    float floats[MODEL_INPUTS];
    for (int i = 0; i < MODEL_INPUTS; i++)
        floats[i] = readings[i];
    model_predict(floats, outputs);
}
