/* A program written against release 7d4578a's C export of a signal's model. Never edit it.
 * It takes rows of three whole numbers, and prints each answer with the number of its row. */
#include <assert.h>
#include <stdio.h>

#include "model.h"

enum { MOST_ROWS = 2000 };
static int16_t whole[MOST_ROWS][MODEL_COLUMNS];
static float floats[MOST_ROWS][MODEL_COLUMNS];

static void show(const char *call, int row, int answer) {
    if (answer != MODEL_WAITING)
        printf("%s %d %s\n", call, row + 1,
               answer == MODEL_UNFAMILIAR ? "none" : model_class_names[answer]);
}

static int judge(const float *features) {
    if (!features)
        return MODEL_WAITING;
    float outputs[MODEL_OUTPUTS];
    model_predict(features, outputs);
    assert(model_choose(outputs) == model_classify(features));
    return model_familiar(features) ? model_classify(features) : MODEL_UNFAMILIAR;
}

int main(void) {
    int rows = 0;
    for (int x, y, z; rows < MOST_ROWS && scanf("%d,%d,%d", &x, &y, &z) == 3; rows++) {
        floats[rows][0] = whole[rows][0] = (int16_t)x;
        floats[rows][1] = whole[rows][1] = (int16_t)y;
        floats[rows][2] = whole[rows][2] = (int16_t)z;
    }
    assert(model_begin() == MLPBP_OK && MODEL_COLUMNS == 3 && MODEL_CLASSES == 3);
    printf("%d inputs, %d rows, names of %d bytes\n", MODEL_INPUTS, MODEL_WINDOW,
           MODEL_LONGEST_NAME);

    for (int i = 0; i < rows; i++)
        show("listen", i, model_listen(floats[i]));
    model_restart();
    for (int i = 0; i < rows; i++)
        show("listen_whole", i, model_listen_whole(whole[i]));
    model_restart();
    for (int i = 0; i < rows; i++)
        show("add", i, judge(model_add(floats[i])));
    model_restart();
    for (int i = 0; i < rows; i++)
        show("add_whole", i, judge(model_add_whole(whole[i])));

    model_restart();
    assert(model_features() == NULL);
    for (int i = 40; i < 77; i++)
        model_gather(floats[i]);
    show("gather", 76, judge(model_features()));
    for (int i = 40; i < 77; i++)
        model_gather_whole(whole[i]);
    show("gather_whole", 76, judge(model_features()));
    return 0;
}
