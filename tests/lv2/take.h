// SPDX-License-Identifier: GPL-3.0-or-later

/// A song played through a host, with both buses kept as they came out, and checks on them.

#ifndef UNSING_TESTS_LV2_TAKE_H
#define UNSING_TESTS_LV2_TAKE_H

#include "lv2/host.h"
#include "support/check.h"
#include "support/measure.h"
#include "support/song.h"
#include "unsing.h"

enum { MODES = UNSING_STUDIO + 1, VARIANTS = 5, INSERTS = 2 };

/// The variants with both buses, and then the inserts.
static const uint32_t VARIANT_CHANNELS[VARIANTS + INSERTS] = {1, 2, 4, 6, 8, 1, 2};

/// The least vocal SDR, in dB, that counts as separation. Silence on the vocal bus scores 0.
static const double SEPARATED_DB = 2.5;

typedef struct {
    const Song* song;
    Host* host;
    float* backing[HOST_MAX_CHANNELS]; ///< As long as the song
    float* vocal[HOST_MAX_CHANNELS];
    size_t played;    ///< Frames so far
    uint32_t latency; ///< As last reported
    uint32_t latency_port;
} Take;

/// Starts a plugin in `mode`, for take_free(). The song, which must outlive the take, gives
/// `config` its rate and channels. Aborts on failure, so that any thread may call it.
Take take_new(const Song* song, HostConfig config, UnsingMode mode);

/// The whole song as a freewheeling host renders it. Its plugin is gone, and `host` is NULL.
Take take_reference(const Song* song, UnsingMode mode);

/// The same, with or without the repeats. A fault leaves a hole in the history, so a take that has
/// recovered from one is held to a render without them.
Take take_render(const Song* song, UnsingMode mode, bool repeats);

void take_free(Take* take);

/// take_reference() for each mode, for takes_free().
void takes_of_every_mode(const Song* song, Take takes[MODES]);

void takes_free(Take takes[MODES]);

size_t take_frames(const Take* take, double seconds);

/// One run() of `frames`, or of what is left of the song.
void take_run(Take* take, uint32_t frames);

/// Runs flat out, in blocks of `block`, exactly as far as frame `end` or the song's end.
void take_run_until(Take* take, size_t end, uint32_t block);

void take_run_all(Take* take, uint32_t block);

/// The vocal SDR of the first channel in dB, for the input from `from` to `to` in seconds, or as
/// far as that has come out.
double take_sdr(const Take* take, double from, double to);

/// The largest difference of backing + vocal from the delayed input, over output frames from
/// `from` on. NaN if any of them is.
double take_sum_error(const Take* take, size_t from);

/// Whether both buses have the same bits, each take's latency removed, as far as both have come.
bool take_equals(const Take* a, const Take* b);

#endif
