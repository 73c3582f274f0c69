bool model_familiar(const float *$taken) {
    return if_familiar(model_classify($taken)) != MODEL_UNFAMILIAR;
}

#if WINDOW
/* For model_listen, in model_window.c. */
int model_window_answer(const float *features) {
    return if_familiar(model_classify(features));
}
#else
int model_listen(const float *row) {
    return mlpbp_all_finite(row, MODEL_INPUTS) ? if_familiar(model_classify(row)) : MODEL_WAITING;
}

int model_listen_whole(const int16_t *row) {
    return if_familiar(model_classify_whole(row));
}
#endif
