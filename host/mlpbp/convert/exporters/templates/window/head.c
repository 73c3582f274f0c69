/* From rows of readings to the features of a window, keeping only a few sums for each column. */
#include "model.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "${library}mlpbp_scale.h"
