/* A $shape network in $format, written by `mlpbp export`. It takes raw readings, in the units of
 * the data that it was trained on.
 *
$columns
 */
#ifndef MODEL_H
#define MODEL_H

#include "${library}mlpbp.h"

#ifdef __cplusplus
extern "C" {
#endif

#if WINDOW
#define MODEL_COLUMNS $row /* readings in a row */
#define MODEL_WINDOW $rows /* rows in a window */
#endif
#define MODEL_INPUTS $taken_count
#define MODEL_OUTPUTS $outputs
#if CLASSIFIES
#define MODEL_CLASSES $classes
#define MODEL_LONGEST_NAME $longest_name /* bytes */
#endif
#if WORDS

/* For a column of words, the reading is one of these. Any other number counts as no word. */
$word_constants
#endif

/* Call this first. It gives MLPBP_OK unless the exported files have been damaged. */
mlpbp_status model_begin(void);

#if WINDOW
/* Take the next row of readings, at the pace of the recordings. This gives NULL until a window is
 * complete, and then its features, which last until the next row begins a new window. A row with a
 * NaN or an infinity is left out. */
const float *model_add(const float *readings);

/* The same, but quicker, for whole numbers. A row of the other kind begins a new window. */
const float *model_add_whole(const int16_t *readings);

/* Forget the rows so far, as when a movement begins. Predicting and learning do so too. */
void model_restart(void);

#endif
/* Fill in MODEL_OUTPUTS outputs from MODEL_INPUTS $taken. */
void model_predict(const float *$taken, float *outputs);
#if CLASSIFIES

/* The class of the $taken, as an index into the names, which are in UTF-8. */
int model_classify(const float *$taken);
int model_choose(const float *outputs); /* the same, from what model_predict gave */
extern const char *const model_class_names[MODEL_CLASSES];
#endif
#if WHOLE_CALLS

/* The same for readings that are whole numbers, such as analogRead's. */
void model_predict_whole(const int16_t *readings, float *outputs);
#if CLASSIFIES
int model_classify_whole(const int16_t *readings);
#endif
#endif
#if LEARNS

/* Take one step towards the right answer for these $taken. False, and nothing has changed, if
 * the lesson holds a NaN or an infinity. What is learned lasts until a reset, unless
 * mlpbp_save(&model_net, NULL, 0) stores it and mlpbp_restore(&model_net) reads it back. */
#if CLASSIFIES
bool model_learn(const float *$taken, int right_class);
#else
bool model_learn(const float *$taken, const float *right_outputs);
#endif
extern float model_rate; /* the size of a step; to change it, set it before model_begin */
#if STEADY
#define MODEL_HIGHEST_RATE $rate /* more would unsettle this network, and counts as this */
#endif
extern mlpbp_net model_net;
#endif

#ifdef __cplusplus
}
#endif
#endif
