/* So that one wild value cannot wreck the network. */
static void clip(float *values, int count) {
    for (; count > 0; count--, values++)
        *values = *values > 8 ? 8 : *values < -8 ? -8 : *values;
}
