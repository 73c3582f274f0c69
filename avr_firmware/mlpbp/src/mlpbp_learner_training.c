/* Learning from the lessons, and answering. The network names the class, and the distance from that
 * class's nearest lesson tells whether the sample is familiar. */
#include "mlpbp_learner_internal.h"

enum {
    ROUNDS = 150, /* for each layer. In a round, the network learns one lesson of every class. */
    PROBES = 15,  /* lessons, at most, whose neighbours give the limit */
    MARGIN = 400, /* of the limit, for each input: 20 steps, or about two thirds of a spread */
};

static uint8_t taught_classes(const mlpbp_learner *learner) {
    uint8_t taught = 0;
    for (uint8_t class_index = 0; class_index < learner->classes; class_index++)
        if (learner->counts[class_index] > 0)
            taught++;
    return taught;
}

/* The `n`th of the classes that have lessons, from 0. */
static uint8_t taught_class(const mlpbp_learner *learner, uint16_t n) {
    uint8_t class_index = 0;
    while (learner->counts[class_index] == 0 || n-- > 0)
        class_index++;
    return class_index;
}

/* ---- The network ---- */

/* More inputs need a lower rate. It is a whole number of 16,384ths, which every float can hold. */
static float rate_for(uint16_t inputs) {
    return (float)(32768u / (inputs + 4)) / 16384;
}

static uint8_t depth_of(const mlpbp_learner *learner) {
    return learner->layers[1].units > 0 ? 2 : 1;
}

/* The classes take turns, so that one with many lessons does not outweigh one with few. Only the
 * layers are needed afterwards, so the rest of the network borrows the stack. */
MLPBP_OWN_REGISTERS static void train_network(mlpbp_learner *learner) {
    const mlpbp_settings settings = {.rate = rate_for(learner->inputs), .batch = 1, .seed = 1};
    const uint8_t taught = taught_classes(learner);
    const uint8_t depth = depth_of(learner);
    mlpbp_net net;
    mlpbp_init(&net, &mlpbp_q16_softmax, learner->layers, depth, &settings, learner->layers[0].w,
               SIZE_MAX); /* mlpbp_learner_begin has made room for it */
    if (depth > 1)        /* a single layer learns best from zeros */
        mlpbp_randomize(&net);

    const uint16_t rounds = (uint16_t)ROUNDS * depth;
    for (uint16_t round = 0; round < rounds; round++) {
        mlpbp_anneal(&net, round, rounds);
        mlpbp_irpm(&net, learner->order, taught);
        for (uint8_t turn = 0; turn < taught; turn++) {
            const uint8_t class_index = taught_class(learner, learner->order[turn]);
            const uint8_t count = learner->counts[class_index];
            const uint8_t *lesson = mlpbp_lesson_at(learner, class_index, round % count);
            mlpbp_learner_scale(learner, lesson, learner->x);
            learner->d[class_index] = MLPBP_Q16_ONE;
            mlpbp_learn(&net, learner->x, learner->d);
            learner->d[class_index] = 0;
        }
    }
}

/* Of the classes that have lessons, the one with the greatest output for learner->x. */
static uint8_t best_class(mlpbp_learner *learner) {
    const uint8_t taught = taught_classes(learner);
    uint8_t best = taught > 0 ? taught_class(learner, 0) : 0;
    if (taught < 2)
        return best;
    const int16_t *y = learner->x;
    for (uint8_t k = 0; k < depth_of(learner); k++) {
        mlpbp_q16_softmax_ffm(&learner->layers[k], y);
        y = learner->layers[k].y;
    }
    for (uint8_t class_index = best + 1; class_index < learner->classes; class_index++)
        if (learner->counts[class_index] > 0 && y[class_index] > y[best])
            best = class_index;
    return best;
}

/* ---- The limit ---- */

/* The distance from a lesson to its nearest neighbour: in its own class, or else in any other. */
static uint32_t neighbour_distance(mlpbp_learner *learner, uint8_t class_index, uint8_t number,
                                   bool own) {
    const uint8_t *lesson = mlpbp_lesson_at(learner, class_index, number);
    mlpbp_learner_scale(learner, lesson, learner->x);
    uint32_t least = MLPBP_FAR;
    for (uint8_t other = 0; other < learner->classes; other++) {
        if ((other == class_index) != own)
            continue;
        const uint32_t distance = mlpbp_learner_nearest(learner, other, lesson);
        if (distance < least)
            least = distance;
    }
    return least;
}

/* The median of that distance over a few evenly chosen lessons; or 0 if none has a neighbour. */
MLPBP_OWN_REGISTERS static uint32_t usual_distance(mlpbp_learner *learner, bool own) {
    uint16_t lessons = 0;
    for (uint8_t class_index = 0; class_index < learner->classes; class_index++)
        lessons += learner->counts[class_index];
    const uint16_t stride = (uint16_t)((lessons - 1) / PROBES + 1);

    uint32_t sorted[PROBES];
    uint8_t found = 0;
    uint16_t passed = 0;
    for (uint8_t class_index = 0; class_index < learner->classes; class_index++) {
        for (uint8_t number = 0; number < learner->counts[class_index]; number++) {
            if (passed++ % stride != 0)
                continue;
            const uint32_t distance = neighbour_distance(learner, class_index, number, own);
            if (distance == MLPBP_FAR)
                continue;
            uint8_t place = found++;
            for (; place > 0 && sorted[place - 1] > distance; place--)
                sorted[place] = sorted[place - 1];
            sorted[place] = distance;
        }
    }
    return found > 0 ? sorted[found / 2] : 0;
}

/* Distances are squared. A few lessons understate how much a class varies, so a sample may be three
 * times as far from one as they are from each other, and half the way to another class besides.
 * What is normal for a machine has been heard at length, and gets much less. */
static uint32_t find_limit(mlpbp_learner *learner) {
    const uint32_t own = usual_distance(learner, true), other = usual_distance(learner, false);
    const uint32_t margin = (uint32_t)MARGIN * learner->inputs;
    if (taught_classes(learner) == 1 && learner->kind != MLPBP_MOVEMENTS)
        return own + own / 2 + margin;
    return 9 * own + other / 4 + margin;
}

/* ---- Learning and answering ---- */

void mlpbp_learner_learn(mlpbp_learner *learner) {
    const uint8_t taught = taught_classes(learner);
    learner->limit = 0;
    if (taught == 0)
        return;
    mlpbp_learner_fit_scaling(learner, 0, learner->classes);
    if (taught > 1)
        train_network(learner);
    learner->limit = find_limit(learner);
}

/* A short training may not part two classes that lie close together, beside a third that is far
 * away. So a lesson overrules the network if it is less than half as far as those of its choice. */
int mlpbp_learner_answer(mlpbp_learner *learner) {
    mlpbp_learner_scale(learner, learner->latest, learner->x);
    const uint8_t chosen = best_class(learner);
    uint8_t best = chosen;
    uint32_t distance = mlpbp_learner_nearest(learner, chosen, NULL), to_beat = distance / 4;
    for (uint8_t other = 0; other < learner->classes; other++) {
        if (other == chosen)
            continue;
        const uint32_t nearest = mlpbp_learner_nearest(learner, other, NULL);
        if (nearest < to_beat) {
            best = other;
            distance = to_beat = nearest;
        }
    }
    learner->strangeness = mlpbp_strangeness(distance, learner->limit) * learner->strictness;
    if (distance == MLPBP_FAR || learner->strangeness > 1)
        return MLPBP_UNFAMILIAR;
    return best;
}
