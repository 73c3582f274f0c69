/* emlearn's generated network, which only predicts. */
#include "harness.h"
#include "network.h"

static void start(void) {
}

static const value *forward(const value *x) {
    static value y[M];
    network_regress(x, P, y, M);
    return y;
}
