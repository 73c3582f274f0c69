/* A program written against release 0.1.0's C export of a model of y = 10 x. Never edit it. */
#include <assert.h>
#include <math.h>
#include <stdio.h>

#include "model.h"

int main(void) {
    const float readings[MODEL_INPUTS] = {5}, right[MODEL_OUTPUTS] = {70};
    float outputs[MODEL_OUTPUTS];

    model_begin();
    model_predict(readings, outputs);
    assert(fabsf(outputs[0] - 50) < 5);
    for (int lesson = 0; lesson < 500; lesson++)
        model_learn(readings, right);
    model_predict(readings, outputs);
    assert(fabsf(outputs[0] - right[0]) < 1);
    puts("ok");
    return 0;
}
