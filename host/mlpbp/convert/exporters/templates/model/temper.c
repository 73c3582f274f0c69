/* A step moves a neuron by the rate times the squared length of these unscaled readings. */
static bool temper_rate(const float *readings) {
    float length = 0;
    for (int i = 0; i < INPUTS; i++)
        length += readings[i] * readings[i];
    if (!mlpbp_all_finite(&length, 1))
        return false;
    model_net.settings.rate = rate() / (length > 32 ? length / 32 : 1);
    model_net.batch = 0; /* makes the library take in its settings again */
    return true;
}
