/* Keeps NaN and infinity out of a float network: one such lesson would ruin every weight. */
#include "mlpbp_internal.h"

bool mlpbp_all_finite(const float *values, uint16_t count) {
    for (; count > 0; count--)
        if (((mlpbp_float){*values++}.half.upper & MLPBP_INFINITY) == MLPBP_INFINITY)
            return false;
    return true;
}

bool mlpbp_admit_finite(mlpbp_net *net, const void *x, const void *d) {
    const bool finite =
        mlpbp_all_finite(x, net->layers->inputs) && mlpbp_all_finite(d, net->output->units);
    if (!finite)
        net->refused++;
    return finite;
}

uint16_t mlpbp_sift_finite(mlpbp_net *net, const void *samples, uint16_t *order, uint16_t count) {
    uint16_t kept = 0;
    for (uint16_t i = 0; i < count; i++) {
        const uint8_t *x = (const uint8_t *)samples + order[i] * net->row_bytes;
        if (mlpbp_admit_finite(net, x, x + net->x_bytes))
            order[kept++] = order[i];
    }
    return kept;
}
