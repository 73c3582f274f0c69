/* What the learner's files share. Not public. umlp's learner has the same parts. */
#ifndef MLPBP_LEARNER_INTERNAL_H
#define MLPBP_LEARNER_INTERNAL_H

#include "mlpbp_internal.h"
#include "mlpbp_learner.h"

/* ---- mlpbp_learner_trigger.c ---- */

/* Set the trigger's thresholds for this row. False while the first rows measure the noise. */
bool mlpbp_learner_set_thresholds(mlpbp_learner *learner, const int16_t *row);

/* ---- mlpbp_learner_lessons.c ---- */

uint8_t *mlpbp_lesson_at(const mlpbp_learner *learner, uint8_t class_index, uint8_t number);

/* Put a sample in learner->latest: a row, or the features of a state or a movement. */
void mlpbp_lesson_from_row(mlpbp_learner *learner, const int16_t *row);
void mlpbp_lesson_from_features(mlpbp_learner *learner, const float *features);

/* A column's `k`th value, from that column's bytes in a lesson. */
uint16_t mlpbp_lesson_value(const mlpbp_learner *learner, const uint8_t *column, uint8_t k);

/* Offer learner->latest to a class that may have `room` lessons. False if it has to be refused. */
bool mlpbp_lesson_add(mlpbp_learner *learner, uint8_t class_index, uint8_t room);

/* ---- mlpbp_learner_scaling.c ---- */

/* Fit the scaling to the lessons of the classes from `first` up to `end`. One must have some. */
void mlpbp_learner_fit_scaling(mlpbp_learner *learner, uint8_t first, uint8_t end);

void mlpbp_learner_scale(const mlpbp_learner *learner, const uint8_t *lesson, int16_t *x);

/* The distance of learner->x from the nearest of a class's lessons, leaving out the one at
 * `except`. MLPBP_FAR if there is none. */
uint32_t mlpbp_learner_nearest(const mlpbp_learner *learner, uint8_t class_index,
                               const uint8_t *except);
#define MLPBP_FAR 0x3FFFFFFFUL

/* ---- mlpbp_learner_training.c ---- */

/* Learn from all lessons, from scratch. */
void mlpbp_learner_learn(mlpbp_learner *learner);

/* The class of learner->latest, or MLPBP_UNFAMILIAR. */
int mlpbp_learner_answer(mlpbp_learner *learner);

/* ---- mlpbp_learner_storage.c. With no storage, these do nothing ---- */

mlpbp_status mlpbp_learner_save(mlpbp_learner *learner, uint8_t class_index);
mlpbp_status mlpbp_learner_erase(mlpbp_learner *learner, int class_index);

/* ---- mlpbp_learner.c ---- */

/* End any teaching and any sample under way, whose sums the learning needs as its room. */
void mlpbp_learner_pause(mlpbp_learner *learner);

/* Note a fault in learner->status, unless an earlier one is there. */
void mlpbp_learner_report(mlpbp_learner *learner, mlpbp_status status);

#endif
