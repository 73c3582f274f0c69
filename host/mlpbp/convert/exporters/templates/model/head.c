/* From raw readings to the network's inputs, and from its outputs to answers. */
#include "model.h"

#include <math.h>
#include <string.h>

#include "${library}mlpbp_q16_kernels.h"
#include "${library}mlpbp_scale.h"

#if defined(__AVR__) && RAMEND + 1 - RAMSTART < $sram
#error "This network needs about $sram bytes of SRAM, more than this chip has. $remedy"
#endif

#define INPUTS $inputs /* of the network */

typedef $input_type input;
typedef $output_type output;

#include "model_data.h"
