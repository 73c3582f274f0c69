/* Sound as slow rows of loudness in eight bands. NumPy and umlp give the same whole numbers.
 *
 * The samples may have any loudness and any offset: those of analogRead will do. A row is from 0
 * to 160 in each band, where 160 is the latest peak and 0 is 30 dB below it.
 */
#ifndef MLPBP_SOUND_H
#define MLPBP_SOUND_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define MLPBP_SAMPLES_A_SECOND 8000
#define MLPBP_SAMPLES_A_ROW 128
#define MLPBP_SOUND_BANDS 8

typedef struct {
    int16_t last, before; /* its two latest outputs */
    uint32_t total;       /* of their sizes, in this row */
} mlpbp_resonator;

typedef struct {
    int16_t previous;   /* sample */
    uint16_t largest;   /* the step that the resonators are scaled for: 2^bits - 1 */
    uint8_t bits;       /* of the row's largest step so far */
    uint8_t samples;    /* in this row so far */
    bool started;       /* whether there is a previous sample */
    bool gated;         /* whether a row that is no louder than the background is all 0 */
    uint8_t sounding;   /* rows since the last one at rest */
    int16_t background; /* its loudness, which is a sum of eight levels; -1 until the first row */
    int16_t peak;       /* the highest level of late */
    mlpbp_resonator bands[MLPBP_SOUND_BANDS];
} mlpbp_sound;

/* `gated` suits words and knocks, which a trigger then finds. For a lasting hum, leave it false. */
void mlpbp_sound_begin(mlpbp_sound *sound, bool gated);

/* Takes one sample. After every 128th it fills the row's eight bands, and gives true. */
bool mlpbp_sound_add(mlpbp_sound *sound, int16_t sample, int16_t *row);

#ifdef __cplusplus
}
#endif

#endif
