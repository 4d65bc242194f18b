// SPDX-License-Identifier: GPL-3.0-or-later

/// The last minutes of a song's backing, and the search for where a passage of it was heard before.
/// One thread at a time. Only history_new() allocates.
///
/// It keeps samples, so that a frame can be cut from anywhere. Their rate is a fixed number for
/// each STFT window, which makes it about 17 kHz whatever the input's. Times are in windows too,
/// and a frame's time is that of its start.

#ifndef UNSING_VOICE_HISTORY_H
#define UNSING_VOICE_HISTORY_H

#include "voice/stft.h"

enum {
    HISTORY_BINS = 384, ///< The most that it keeps of a frame: up to about 8 kHz
    INDEX_BINS = 64,    ///< The lowest, which are searched: up to about 1.4 kHz
    MAX_REPEATS = 7,
};

typedef struct History History;

/// It holds `seconds` of up to two channels, and less of more. Returns NULL when short of memory.
/// The caller owns the result.
History* history_new(double rate, uint32_t channels, float seconds);

/// NULL is allowed.
void history_free(History* history);

/// Forgets everything, at no cost.
void history_reset(History* history);

/// What it holds when it is full.
double history_windows(const History* history);

/// The bins that it keeps of a frame, which are the stride of those that it gives back.
static inline uint32_t history_bins(const Framing* framing)
{
    return framing->stride < HISTORY_BINS ? framing->stride : HISTORY_BINS;
}

/// Stores a frame of backing, whose rows are `stride` long. Frames come in order, as for
/// stft_synthesise().
void history_store(History* history, const Framing* framing, double time, const float* backing,
                   size_t stride);

/// Cuts a frame at any `time`. What the history does not hold is silence.
void history_recall(History* history, const Framing* framing, double time, float* backing);

/// Adds the same backing to what is searched, and the vocal: `shares` of the first INDEX_BINS bins
/// of the `mixture`.
void history_index(History* history, const Framing* framing, double time, const float* backing,
                   size_t stride, const float* mixture, const float* shares);

typedef struct {
    double lag;        ///< Windows by which it lies before the passage; negative if after
    float match;       ///< About the correlation of the two, from 0 to 1, and less for a long lag
    float voice_match; ///< The correlation of their vocals, or 0 where those are faint
} Repeat;

/// A search goes through the history a block at a time, over many frames. Zero it to begin.
typedef struct {
    Repeat best[MAX_REPEATS]; ///< Result, best first. A match of 0 is none
    int64_t probe;            ///< Where the passage starts in the index
    int64_t block;            ///< The next to search
    int64_t end;              ///< The block at which this search ends
    float seconds;            ///< Since it began
    float energy;             ///< Of the passage's backing
    float voice;              ///< Result: from 0 if its vocal is faint beside that, up to 1
    float voice_match; ///< Result: the highest that was met, also at places that were rejected
    float pace;        ///< Blocks a second
    float blocks_owed;
} Search;

/// Does one frame's share of the work, for the passage at `time`. Returns true when a search ends,
/// and `best` then holds until the next call. `probe` has room for SEARCH_FLOATS, and must be left
/// alone between calls.
bool history_search(History* history, const Framing* framing, double time, Search* search,
                    float* probe);

enum { SEARCH_FLOATS = 16384 + 16 };

#endif
