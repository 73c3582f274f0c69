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

#define MODEL_INPUTS $inputs
#define MODEL_OUTPUTS $outputs
#if CLASSIFIES
#define MODEL_CLASSES $classes
#define MODEL_LONGEST_NAME $longest_name /* bytes */
#endif

/* Call this first. It gives MLPBP_OK unless the exported files have been damaged. */
mlpbp_status model_begin(void);

/* Fill in MODEL_OUTPUTS outputs from MODEL_INPUTS readings. */
void model_predict(const float *readings, float *outputs);
#if CLASSIFIES

/* The class of the readings, as an index into the names, which are in UTF-8. */
int model_classify(const float *readings);
extern const char *const model_class_names[MODEL_CLASSES];
#endif
#if LEARNS

/* Take one step towards the right answer for these readings. What is learned lasts until a reset,
 * unless mlpbp_save(&model_net, NULL, 0) stores it and mlpbp_restore(&model_net) reads it back. */
#if CLASSIFIES
void model_learn(const float *readings, int right_class);
#else
void model_learn(const float *readings, const float *right_outputs);
#endif
extern float model_rate; /* the size of a step; to change it, set it before model_begin */
extern mlpbp_net model_net;
#endif

#ifdef __cplusplus
}
#endif
#endif
