/* From rows of readings to the features of a window, keeping only a few sums for each column. */
#include "model.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "${library}mlpbp_scale.h"

enum { FEATURES = MODEL_INPUTS / MODEL_COLUMNS }; /* of each column */

static uint16_t rows; /* so far */
#if CLASSIFIES

int model_window_answer(const float *features); /* in model.c: a class, or MODEL_UNFAMILIAR */
#endif
