/* A $shape network in $format, written by `mlpbp export`. It takes raw readings, in the units of
 * the data that it was trained on.
 *
$columns
 */
#ifndef MODEL_H
#define MODEL_H

#include "${library}mlpbp.h"
#if LEARNS
#include "${library}mlpbp_storage.h"
#endif

#ifdef __cplusplus
extern "C" {
#endif

#if WINDOW
#define MODEL_COLUMNS $row /* readings in a row */
#define MODEL_WINDOW $rows /* rows in a window, or in a usual recording */
#endif
#define MODEL_INPUTS $taken_count
#define MODEL_OUTPUTS $outputs
#if CLASSIFIES
#define MODEL_CLASSES $classes
#define MODEL_LONGEST_NAME $longest_name /* bytes */
#define MODEL_WAITING (-1)
#define MODEL_UNFAMILIAR (-2)
#endif
#if WORDS

/* For a column of words, the reading is one of these. Any other number counts as no word. */
$word_constants
#endif

/* Call this first. It gives MLPBP_OK unless the exported files have been damaged. */
mlpbp_status model_begin(void);

#if CLASSIFIES
#if WINDOW
/* Take the next row of readings, at the pace of the recordings. This gives MODEL_WAITING until
 * $answer_is_due, and then its class's index, or MODEL_UNFAMILIAR. */
#else
/* A row's class, as an index, or MODEL_UNFAMILIAR. A NaN or an infinity gives MODEL_WAITING. */
#endif
int model_listen(const float *row);
int model_listen_whole(const int16_t *row); /* quicker, for whole numbers; keep to one kind */
#if PAUSES

/* If the stream ends, so does its last movement. Call this until it gives MODEL_WAITING. */
int model_listen_end(const float *last_row);
int model_listen_end_whole(const int16_t *last_row);
#endif
#if SOUND

/* Take a block of sound, of any length, loudness and offset, and answer as model_listen does. If a
 * long block brings several answers, this gives the last. */
#define MODEL_SAMPLES_A_SECOND 8000
int model_hear(const int16_t *samples, uint16_t count);
#endif

#endif
#if WINDOW
/* Take the next row of readings, at the pace of the recordings. This gives NULL until a window is
 * complete, and then its features, which last until the next row begins a new window. A row with a
 * NaN or an infinity is left out. */
const float *model_add(const float *readings);

/* The same, but quicker, for whole numbers. A row of the other kind begins a new window. */
const float *model_add_whole(const int16_t *readings);

/* For a recording of any length up to 65,535 rows: gather them, and then ask for their features.
 * That ends the recording, and gives NULL if it has no rows. */
void model_gather(const float *readings);
void model_gather_whole(const int16_t *readings);
const float *model_features(void);

#if SLIDING
/* Forget the rows so far. Predicting and learning forget only those of an unfinished block. */
#else
/* Forget the rows so far, as when a movement begins. Predicting and learning do so too. */
#endif
void model_restart(void);

#endif
/* Fill in MODEL_OUTPUTS outputs from MODEL_INPUTS $taken. */
void model_predict(const float *$taken, float *outputs);
#if CLASSIFIES

/* The class of the $taken, as an index into the names, which are in UTF-8. */
int model_classify(const float *$taken);
int model_choose(const float *outputs); /* the same, from what model_predict gave */
extern const char *const model_class_names[MODEL_CLASSES];

/* Whether the $taken resemble those that their class was learned from. */
bool model_familiar(const float *$taken);

/* How far they lie from those: over 1 is unfamiliar. The second is of the latest answer. */
float model_strangeness(const float *$taken);
float model_last_strangeness(void);
#endif
#if OFFERS_WHOLE

/* The same for readings that are whole numbers, such as analogRead's. */
void model_predict_whole(const int16_t *readings, float *outputs);
#if CLASSIFIES
int model_classify_whole(const int16_t *readings);
#endif
#endif
#if LEARNS

/* Take one step towards the right answer for these $taken. False, and nothing has changed, if
 * the lesson holds a NaN or an infinity, or names no class of this model.
#if FAMILIAR
 * It also makes them familiar, unless they lie wildly far from their class.
#endif
 *
 * What is learned lasts until a reset. mlpbp_save(&model_net, NULL, 0) stores it in an AVR's
 * EEPROM, and mlpbp_restore(&model_net) reads it back. On other boards, include
 * "${library}mlpbp_storage_arduino.h", and give mlpbp_arduino_eeprom() to mlpbp_save_to and
 * mlpbp_restore_from as their first argument. */
#if CLASSIFIES
bool model_learn(const float *$taken, int right_class);
#else
bool model_learn(const float *$taken, const float *right_outputs);
#endif
extern float model_rate; /* the size of a step; to change it, set it before model_begin */
#if STEADY
#define MODEL_HIGHEST_RATE $rate /* more would unsettle this network, and counts as this */
#endif
#if IN_FLASH
/* The weights stay in flash, unless the program learns or names model_net. */
mlpbp_net *model_net_in_sram(void);
#define model_net (*model_net_in_sram())
#else
extern mlpbp_net model_net;
#endif
#endif

#ifdef __cplusplus
}
#endif
#endif
