// SPDX-License-Identifier: GPL-3.0-or-later

/// The performers of the synthetic song. They play at one rate, from which song.c resamples.

#ifndef UNSING_TESTS_SONG_PARTS_H
#define UNSING_TESTS_SONG_PARTS_H

#include "support/random.h"

#include <math.h>
#include <stddef.h>

enum {
    TAPE_RATE = 32000,           ///< Hz
    TAPE_EIGHTH = TAPE_RATE / 4, ///< Frames in an eighth note, at 120 beats a minute
    TAPE_BAR = 8 * TAPE_EIGHTH,
    TAPE_PHRASE = 2 * TAPE_BAR,
};

typedef enum { TRACK_VOICE, TRACK_CENTRE, TRACK_LEFT, TRACK_RIGHT, TRACK_COUNT } Track;

typedef struct {
    float track[TRACK_COUNT];
} TapeFrame;

/// The frequency of a step of the major scale, counted from a tonic given as a MIDI note.
static inline double scale_hz(int tonic, int step)
{
    static const int semitones[7] = {0, 2, 4, 5, 7, 9, 11};
    const int note = tonic + 12 * (step / 7) + semitones[step % 7];
    return 440.0 * exp2((note - 69) / 12.0);
}

/// Adds the voice to TAPE_PHRASE frames.
void song_sing_phrase(TapeFrame* tape, int tonic, Random* random);

/// Adds the band to TAPE_BAR frames, on the chord whose root is step `root` of the scale.
void song_play_bar(TapeFrame* tape, int tonic, int root, Random* random);

#endif
