// SPDX-License-Identifier: GPL-3.0-or-later

/// A made-up signal, played frame by frame to the cues of the voice layer.

#ifndef UNSING_TESTS_SCENE_H
#define UNSING_TESTS_SCENE_H

#include "support/separate.h"
#include "support/song.h"
#include "voice/spectrum.h"

/// A tone with `harmonics` equal partials, in one channel.
typedef struct {
    double hz;
    double start;       ///< Seconds
    double end;         ///< Seconds, or 0 for the end of the scene
    double gain;        ///< 0 stands for 1
    double vibrato;     ///< As a share of `hz`
    uint32_t harmonics; ///< 0 stands for 1
    uint32_t channel;
} Note;

typedef struct {
    Framing framing; ///< Balanced at 16 kHz
    Arena arena;     ///< For the cue under test too
    Song song;       ///< Only its mix is used
    Stft* stft;
    Leveller leveller;
    const Spectrum* spectrum;
    float* frame;
    size_t played;
} Scene;

/// A scene with faint noise in it. scene_free() ends it.
void scene_init(Scene* scene, uint32_t channels, double seconds);

void scene_free(Scene* scene);

void scene_note(Scene* scene, Note note);

/// Adds the same white noise to two channels, `lead` samples earlier in the second.
void scene_noise(Scene* scene, double start, double end, const float gains[2], int32_t lead);

/// Makes `spectrum` of the next frame, unless that would end after `seconds`.
bool scene_next(Scene* scene, double seconds);

size_t scene_bin(const Scene* scene, double hz);

#endif
