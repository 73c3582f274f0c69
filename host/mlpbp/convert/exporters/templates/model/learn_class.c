bool model_learn(const float *readings, int right_class) {
#if RIVALS
    if (right_class < 0 || right_class >= MODEL_CLASSES) /* a softmax cannot say "none" */
        return refuse();
#endif
    output d[MODEL_OUTPUTS];
#if ONE_OUTPUT
    d[0] = right_class == 1 ? $one : 0;
#else
    for (int i = 0; i < MODEL_OUTPUTS; i++)
        d[i] = right_class == i ? $one : 0;
#endif
#if FAMILIAR
    if (!learn(readings, d))
        return false;
    if (right_class >= 0 && right_class < MODEL_CLASSES) {
        const uint32_t distance = distance_from(right_class);
        if (!is_familiar(distance, right_class))
            taught_limits[right_class] = distance + distance / 4;
    }
    return true;
#else
    return learn(readings, d);
#endif
}
