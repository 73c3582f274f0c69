static float scaled(float raw, const scaling *column) {
    return (raw - MLPBP_FROM_FLASH(float, &column->offset)) *
           MLPBP_FROM_FLASH(float, &column->scale);
}
