static input *take_in$whole(const $reading *readings) {
    input *const x = $room;
#if F32
    for (int i = 0; i < INPUTS; i++)
#if SCALES_INPUTS
        x[i] = scaled(readings[i], &input_scaling[i]);
#else
        x[i] = readings[i];
#endif
#else
    mlpbp_${format}_scale$whole(readings, input_lines$whole, x, INPUTS);
#endif
#if MIRRORS
    for (size_t i = 0; i < sizeof falling / sizeof *falling; i++)
        x[falling[i]] = (input)~x[falling[i]];
#endif
    return x;
}
