/* A program written against release 0.1.0's C export of a model of iris. Never edit it. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "model.h"

int main(void) {
    const float setosa[MODEL_INPUTS] = {5.1f, 3.5f, 1.4f, 0.2f};
    float outputs[MODEL_OUTPUTS];

#ifndef INT8
    model_rate = 0.5f;
#endif
    mlpbp_status status = model_begin();
    assert(status == MLPBP_OK && MODEL_CLASSES == 3 && MODEL_LONGEST_NAME == 10);
    model_predict(setosa, outputs);
    int class = model_classify(setosa);
    assert(outputs[class] > 0.5f && strcmp(model_class_names[class], "setosa") == 0);
#ifndef INT8
    for (int lesson = 0; lesson < 500; lesson++)
        model_learn(setosa, 1);
    class = model_classify(setosa);
    assert(class == 1 && model_net.depth == 2);
#endif
    puts("ok");
    return 0;
}
