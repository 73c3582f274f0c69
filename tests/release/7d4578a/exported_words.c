/* A program written against release 7d4578a's C export of files/v3-words.json. Never edit it. */
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "plants.h"

int main(void) {
    const float soggy[PLANTS_INPUTS] = {60, PLANTS_SOIL_CLAY, 20};
    const float dry[PLANTS_INPUTS] = {30, PLANTS_SOIL_SAND, 20};
    const float wild[PLANTS_INPUTS] = {60, PLANTS_SOIL_CLAY, 900};
    const float missing[PLANTS_INPUTS] = {NAN, PLANTS_SOIL_LOAM, 20};
    const int16_t whole[PLANTS_INPUTS] = {30, PLANTS_SOIL_SAND, 20};
    assert(plants_begin() == MLPBP_OK);
    assert(!strcmp(plants_class_names[plants_classify(soggy)], "wait"));
    assert(!strcmp(plants_class_names[plants_listen(dry)], "water"));
    assert(plants_listen_whole(whole) == plants_classify_whole(whole));
    assert(plants_familiar(soggy) && !plants_familiar(wild));
    assert(plants_listen(wild) == PLANTS_UNFAMILIAR && plants_listen(missing) == PLANTS_WAITING);
    puts("ok");
    return 0;
}
