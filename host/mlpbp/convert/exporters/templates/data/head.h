/* The model's numbers. Only model.c includes this. */
#if CLASSIFIES

const char *const model_class_names[MODEL_CLASSES] = {
$class_names
};
#endif
#if WORDS

/* For each reading: how many words it has, or 0 if it is a number. */
static const uint16_t word_counts[MODEL_INPUTS] MLPBP_IN_FLASH = {
$word_counts
};
#endif
