"""Signals that strain a chip's arithmetic, and a program that prints an export's features."""

import numpy as np

# Each recording comes after its length, which is negative for whole numbers.
FEATURES_OF_RECORDINGS = """
#include <stdio.h>
#include <stdlib.h>
#include "model.h"

int main(void) {
    float row[MODEL_COLUMNS];
    int16_t whole[MODEL_COLUMNS];
    for (int length; scanf("%d", &length) == 1;) {
        for (int n = abs(length); n > 0; n--) {
            for (int i = 0; i < MODEL_COLUMNS && scanf("%f,", &row[i]) == 1; i++)
                whole[i] = length < 0 ? (int16_t)row[i] : 0;
            length < 0 ? model_gather_whole(whole) : model_gather(row);
        }
        const float *features = model_features();
        for (int k = 0; k < MODEL_INPUTS; k++)
            printf("%.9g\\n", features[k]);
    }
    return model_features() != NULL;
}
"""


def lines(windows):
    return [", ".join(f"{v:.9g}" for v in row) for row in windows.reshape(-1, windows.shape[-1])]


def hard_signals(rows, seed=0):
    """Three windows of six columns, as a board's floats hold them."""
    random, time = np.random.default_rng(seed), np.arange(rows)
    noise = random.normal(size=(9, rows))
    columns = [
        *(101_325 + noise[0] / 20, -2e9 + 500 * noise[1], 1 + noise[2] * 1e-6),  # large offsets
        *(noise[3] * 1e-20, noise[4] * 1e30, noise[5] * 10.0 ** random.integers(-9, 9, rows)),
        *(0 * time, 0 * time - 7.3, 1.5 ** (time % 100), -time, noise[6].clip(0) * 1e6),
        *(np.where(time == at, 3e4, noise[7]) for at in (0, 1, rows - 1)),  # a spike
        *(np.where(time % 2, 32767, -32768), np.where(time, 32767, 0), np.where(time, -32768, 0)),
        random.integers(0, 1024, rows),
    ]
    return np.array(columns, "f").astype(float).reshape(3, 6, rows).transpose(0, 2, 1)
