/* A program written against release d37caff's C export of files/v2-waves.json. Never edit it. */
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "waves.h"

int main(void) {
    assert(waves_begin() == MLPBP_OK && WAVES_INPUTS == 5 * WAVES_COLUMNS);
    for (int fast = 0; fast < 2; fast++) {
        waves_restart();
        for (int i = 1; i <= WAVES_WINDOW; i++) {
            const float x = sinf((float)i * (fast ? 1.5f : 0.3f)), row[WAVES_COLUMNS] = {x, 2 * x};
            const float *features = waves_add(row);
            assert((features != NULL) == (i == WAVES_WINDOW));
            if (features)
                assert(
                    !strcmp(waves_class_names[waves_classify(features)], fast ? "fast" : "slow"));
        }
    }
    puts("ok");
    return 0;
}
