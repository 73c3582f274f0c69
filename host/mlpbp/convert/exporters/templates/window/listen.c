int model_listen$whole(const $reading *row) {
    const float *features = model_add$whole(row);
    return features ? model_window_answer(features) : MODEL_WAITING;
}
