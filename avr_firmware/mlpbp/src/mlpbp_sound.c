/* There are two steps. Resonators measure each band's level in every 128 samples. A gain control
 * then counts those levels from the latest peak. */
#include "mlpbp_sound.h"

#include <string.h>

#include "mlpbp_internal.h"

enum {
    SOUND_STEP_BITS = 8, /* a resonator's input has so many, so that its output fits 16 bits */
    SOUND_OCTAVE = 32,   /* levels for twice the amplitude, so a level is 0.19 dB */

    SOUND_RANGE = 160,   /* a row shows so many levels below the peak: 30 dB */
    SOUND_PEAK_FALL = 1, /* levels in each row */
    SOUND_PEAK_FALL_AT_REST = 8,

    SOUND_MARGIN = 144,   /* a sound begins so far above the background: 3.4 dB */
    SOUND_LONGEST = 125,  /* rows, or 2 s. A longer sound becomes the background. */
    SOUND_QUIETEST = 2560 /* a converter's last bit, flickering */
};

/* ---- The levels ---- */

/* For each band, y[n] = x[n] + (A y[n-1] - B y[n-2]) / 64. */
void mlpbp_resonate(mlpbp_resonator *bands, int16_t x);

#ifndef MLPBP_ASSEMBLY
void mlpbp_resonate(mlpbp_resonator *bands, int16_t x) {
    /* For 280, 460, 740, 1080, 1500, 2000, 2640 and 3410 Hz. */
    static const int8_t a[MLPBP_SOUND_BANDS] = {120, 113, 100, 77, 44, 0, -52, -94};
    static const int8_t b[MLPBP_SOUND_BANDS] = {59, 57, 56, 53, 51, 49, 46, 43};
    for (int i = 0; i < MLPBP_SOUND_BANDS; i++) {
        mlpbp_resonator *band = &bands[i];
        const int32_t echo = (int32_t)a[i] * band->last - (int32_t)b[i] * band->before;
        const int16_t y = (int16_t)(x + ((echo + 32) >> 6));
        band->before = band->last;
        band->last = y;
        band->total += (uint16_t)(y < 0 ? -y : y);
    }
}
#endif

/* To fit 16 bits, a row is scaled by its largest step so far. When that grows by a bit, all that
 * the resonators hold is halved. */
MLPBP_OWN_REGISTERS static void sound_make_room(mlpbp_sound *sound, uint16_t size) {
    uint8_t halvings = 0;
    for (; size > sound->largest; halvings++)
        sound->largest = (uint16_t)(2 * sound->largest + 1);
    sound->bits += halvings;
    if (sound->samples == 0)
        return; /* they hold nothing yet */
    for (int i = 0; i < MLPBP_SOUND_BANDS; i++) {
        sound->bands[i].last >>= halvings;
        sound->bands[i].before >>= halvings;
        sound->bands[i].total >>= halvings;
    }
}

/* About 32 log2(total): exact at powers of two, and a straight line between them. */
static int16_t sound_logarithm(uint32_t total) {
    if (total < SOUND_OCTAVE)
        return 0;
    int16_t level = 0;
    for (; total >= 2 * SOUND_OCTAVE; total >>= 1)
        level += SOUND_OCTAVE;
    return (int16_t)(level + (int16_t)total - SOUND_OCTAVE);
}

/* ---- The gain control ---- */

static bool sound_is_background(mlpbp_sound *sound, int16_t loudness) {
    if (sound->background < 0)
        sound->background = loudness;
    if (sound->background < SOUND_QUIETEST)
        sound->background = SOUND_QUIETEST;
    if (sound->sounding == SOUND_LONGEST)
        sound->background = loudness;
    if (loudness > sound->background + SOUND_MARGIN) {
        sound->sounding++;
        return false;
    }
    sound->background += (loudness - sound->background + 8) >> 4;
    sound->sounding = 0;
    return true;
}

static void sound_apply_gain(mlpbp_sound *sound, int16_t *row) {
    int16_t loudness = 0, highest = 0;
    for (int i = 0; i < MLPBP_SOUND_BANDS; i++) {
        loudness += row[i];
        if (row[i] > highest)
            highest = row[i];
    }
    const bool at_rest = sound->gated && sound_is_background(sound, loudness);
    sound->peak -= at_rest ? SOUND_PEAK_FALL_AT_REST : SOUND_PEAK_FALL;
    if (sound->peak < highest)
        sound->peak = highest;
    const int16_t lowest = sound->peak - SOUND_RANGE;
    for (int i = 0; i < MLPBP_SOUND_BANDS; i++)
        row[i] = at_rest || row[i] < lowest ? 0 : row[i] - lowest;
}

/* ---- The stage ---- */

MLPBP_OWN_REGISTERS static void sound_end_row(mlpbp_sound *sound, int16_t *row) {
    for (int i = 0; i < MLPBP_SOUND_BANDS; i++)
        row[i] = sound_logarithm(sound->bands[i].total) + SOUND_OCTAVE * sound->bits;
    sound_apply_gain(sound, row);
    memset(sound->bands, 0, sizeof sound->bands);
    sound->largest = sound->bits = sound->samples = 0;
}

void mlpbp_sound_begin(mlpbp_sound *sound, bool gated) {
    *sound = (mlpbp_sound){.gated = gated, .background = -1};
}

bool mlpbp_sound_add(mlpbp_sound *sound, int16_t sample, int16_t *row) {
    /* The step from the previous sample has no offset. Its size may need all 16 bits. */
    const int16_t previous = sound->started ? sound->previous : sample;
    const bool falls = sample < previous;
    uint16_t size =
        falls ? (uint16_t)previous - (uint16_t)sample : (uint16_t)sample - (uint16_t)previous;
    sound->previous = sample;
    sound->started = true;

    if (size > sound->largest)
        sound_make_room(sound, size);
    if (sound->bits > SOUND_STEP_BITS)
        size >>= sound->bits - SOUND_STEP_BITS;
    else
        size <<= SOUND_STEP_BITS - sound->bits;
    mlpbp_resonate(sound->bands, falls ? -(int16_t)size : (int16_t)size);

    if (++sound->samples < MLPBP_SAMPLES_A_ROW)
        return false;
    sound_end_row(sound, row);
    return true;
}
