static void softmax(float *values) {
    float most = values[0], sum = 0;
    for (int i = 1; i < MODEL_OUTPUTS; i++)
        most = values[i] > most ? values[i] : most;
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        sum += values[i] = expf(values[i] - most);
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        values[i] /= sum;
}
