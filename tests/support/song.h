// SPDX-License-Identifier: GPL-3.0-or-later

/// A synthetic song with its true stems: a sung line in the centre, over bass, drums and chords
/// that are spread across the channels. Both stems are near -24 dB, and the mix stays below 1.
///
/// A seed gives the same music at every rate, and a longer song starts with the shorter one. The
/// voice sings from the start, and rests for about the last 0.5 s of every 4 s.

#ifndef UNSING_TESTS_SONG_H
#define UNSING_TESTS_SONG_H

#include <stddef.h>
#include <stdint.h>

/// Each signal has one buffer of `frames` samples per channel, which a test may change.
typedef struct {
    double rate; ///< Hz
    uint32_t channels;
    size_t frames;
    float** vocal;
    float** backing;
    float** mix; ///< vocal + backing
} Song;

/// Synthesises a song, for song_free(). Aborts when memory runs out.
Song song_new(double rate, uint32_t channels, double seconds, uint64_t seed);

/// A silent song, for song_free(). Aborts when memory runs out.
Song song_silent(double rate, uint32_t channels, size_t frames);

/// Makes `stem`, which is one of the song's two, a loop of its first `seconds`, and mixes anew.
void song_loop(Song* song, float* const* stem, double seconds);

void song_free(Song* song);

#endif
