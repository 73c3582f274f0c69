/* ---- Learning ---- */

static bool refuse(void) {
    model_net.refused++;
    return false;
}
