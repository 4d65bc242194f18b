// SPDX-License-Identifier: GPL-3.0-or-later

/// The last minutes of a song's backing, and the search for where a passage of it was heard before.
/// One thread at a time. Only history_new() allocates.
///
/// It keeps samples and not frames, so that a frame can be made at any time offset. There are 768
/// samples to an STFT window, which is a rate of about 17 kHz whatever the input's. Times are
/// counted in windows, of about 47 ms each, and a frame's time is that of its start.
///
/// The search reads a second copy, the "index", which has only the low frequencies, in mono. It
/// cross-correlates that with the "passage": 1.5 s of the index at the present time.

#ifndef UNSING_VOICE_HISTORY_H
#define UNSING_VOICE_HISTORY_H

#include "voice/stft.h"

enum {
    HISTORY_BINS = 384, ///< The most bins that are stored of a frame: up to about 8 kHz
    INDEX_BINS = 64,    ///< The bins of a frame in the index: up to about 1.4 kHz
    MAX_REPEATS = 7,
};

typedef struct History History;

/// It holds `seconds` of mono or stereo, and 2 * `seconds` / `channels` of more channels. Returns
/// NULL when short of memory. The caller owns the result.
History* history_new(double rate, uint32_t channels, float seconds);

/// NULL is allowed.
void history_free(History* history);

/// Forgets everything. This is cheap, since the samples need not be cleared.
void history_reset(History* history);

/// Its capacity, in windows.
double history_windows(const History* history);

/// How many bins of a frame it stores. This is also the stride of history_recall()'s frames.
static inline uint32_t history_bins(const Framing* framing)
{
    return framing->stride < HISTORY_BINS ? framing->stride : HISTORY_BINS;
}

/// Stores a frame of backing, whose rows are `stride` long. Frames come in order, as for
/// stft_synthesise().
void history_store(History* history, const Framing* framing, double time, const float* backing,
                   size_t stride);

/// Writes the frame that starts at `time`, which may fall between samples. Samples that the history
/// does not hold count as silence.
void history_recall(History* history, const Framing* framing, double time, float* backing);

/// Adds a frame of backing to the index, together with its vocal. The vocal is the first INDEX_BINS
/// bins of `mixture`, each times the square of its value in `shares`.
void history_index(History* history, const Framing* framing, double time, const float* backing,
                   size_t stride, const float* mixture, const float* shares);

typedef struct {
    double lag;        ///< Windows by which the repeat precedes the passage; negative if later
    float match;       ///< Roughly their backings' correlation, 0 to 1; lowered for a long lag
    float voice_match; ///< The correlation of their vocals, or 0 where those are faint
} Repeat;

static const float SHORTEST_SEARCH_SECONDS = 0.5f; ///< From the start of one to that of the next

/// A search goes through the history a block at a time, over many frames. Zero it to begin.
typedef struct {
    Repeat best[MAX_REPEATS]; ///< Result, best first. A match of 0 marks an empty entry
    int64_t probe;            ///< The sample of the index at which the passage starts
    int64_t block;            ///< The next block to search
    int64_t end;              ///< The block at which this search ends
    float seconds;            ///< Since this search began
    float energy;             ///< Of the passage's backing
    float vocal_energy;       ///< Of its vocal
    float voice;              ///< Result: how much singing the passage has, from 0 to 1
    float voice_match;        ///< Result: the highest of any candidate repeat, even a rejected one
    float pace;               ///< Blocks a second
    float blocks_owed;
} Search;

/// Does one frame's share of the work, for the passage at `time`. Returns true when a search ends,
/// and `best` then holds until the next call. `effort` scales the pace, from 0 to 1. `probe` has
/// room for SEARCH_FLOATS, and must be left alone between calls.
bool history_search(History* history, const Framing* framing, double time, float effort,
                    Search* search, float* probe);

enum { SEARCH_FLOATS = 16384 + 16 };

#endif
