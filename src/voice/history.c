// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/history.h"

#include "controls.h"
#include "voice/spectrum.h"

#include <stdlib.h>

/// A ring of samples that is written and read as frames. Samples are numbered from the reset.
typedef struct {
    Stft stfts[MODE_COUNT]; ///< Each mode's windows, at this track's rate
    float* ring;
    float* window; ///< Scratch, for each channel
    int64_t length;
    int64_t end; ///< One past the last sample that was written
} Track;

// The index is a track of the lowest bins of the channels' sum, with the backing in one channel and
// the vocal in another. The backing is whitened, so that chords count as much as the bass. It is
// cross-correlated by FFT, one block at a time, and each block's spectrum is cached.
enum { INDEX_BACKING, INDEX_VOCAL, INDEX_CHANNELS };
enum {
    INDEX_WINDOW = 2 * INDEX_BINS,
    FIRST_INDEXED_BIN = 4,
    LAST_INDEXED_BIN = 57,
    PROBE = 32 * INDEX_WINDOW, ///< The samples of a passage: about 1.5 s
    BLOCK_FFT = SEARCH_FLOATS - FLOATS_PER_VECTOR,
    BLOCK = BLOCK_FFT - PROBE, ///< The lags that one FFT covers: about 4.5 s
};

struct History {
    Arena arena;
    Track sound;
    Track index;
    Fft fft;
    float* spectra;      ///< The cache: a ring of the spectra of the index's blocks
    int64_t* held;       ///< For each slot of that ring, its block's number plus 1, or 0 if empty
    int64_t block_count; ///< Slots in that ring
    float usual[INDEX_BINS];
    Forgetting forgetting;
};

// Tracks

static void track_init(Track* track, double rate, uint32_t channels, uint32_t size, double windows,
                       Arena* arena)
{
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Framing framing = framing_for(mode, rate, channels);
        framing.hop = (uint32_t)lround((double)framing.hop * size / framing.window);
        framing.synthesis = 2 * framing.hop;
        framing.window = size;
        framing.bins = framing.stride = framing.stride < size / 2 ? framing.stride : size / 2;
        stft_init(&track->stfts[mode], &framing, arena);
    }
    track->length = (int64_t)(windows * size);
    track->ring = arena_kept(arena, channels * (size_t)track->length, sizeof(float));
    track->window = arena_cleared(arena, (size_t)channels * size);
}

static int64_t clamp_sample(int64_t sample, int64_t low, int64_t high)
{
    const int64_t above = sample > low ? sample : low;
    return above < high ? above : high;
}

static int64_t track_start(const Track* track)
{
    return track->end > track->length ? track->end - track->length : 0;
}

/// Points `run` at sample `at`. Returns how many samples up to `end` follow before the ring wraps.
static size_t track_run(const Track* track, size_t channel, int64_t at, int64_t end, float** run)
{
    const int64_t index = at % track->length;
    *run = track->ring + channel * (size_t)track->length + index;
    return (size_t)clamp_sample(end - at, 0, track->length - index);
}

static void track_read(const Track* track, size_t channel, int64_t start, size_t count, float* out)
{
    const int64_t end = clamp_sample(start + (int64_t)count, 0, track->end);
    floats_clear(out, count);
    for (int64_t at = clamp_sample(start, track_start(track), track->end); at < end;) {
        float* run = NULL;
        const size_t some = track_run(track, channel, at, end, &run);
        floats_copy(out + (at - start), run, some);
        at += (int64_t)some;
    }
}

/// The same samples: in the ring itself if they lie there in one run, and otherwise in `scratch`.
static const float* track_view(const Track* track, size_t channel, int64_t start, size_t count,
                               float* scratch)
{
    float* run = NULL;
    if (start >= track_start(track) &&
        track_run(track, channel, start, track->end, &run) >= count) {
        return run;
    }
    track_read(track, channel, start, count, scratch);
    return scratch;
}

/// `samples` may be NULL, for silence.
static void track_write(Track* track, size_t channel, int64_t start, int64_t end,
                        const float* samples)
{
    for (int64_t at = start > 0 ? start : 0; at < end;) {
        float* run = NULL;
        const size_t some = track_run(track, channel, at, end, &run);
        if (samples) {
            floats_copy(run, samples + (at - start), some);
        } else {
            floats_clear(run, some);
        }
        at += (int64_t)some;
    }
}

/// Writes the phase ramp, a phasor for each bin, that advances a frame by a fraction of a sample.
static void turn_for(double samples, const Framing* framing, float* turn)
{
    const float step = (float)(2.0 * M_PI * samples / framing->window);
    row_spiral(turn, turn + framing->stride, 1.0f, step, framing->stride);
}

/// `stride` is that of `frame`, which may have more bins than the track keeps.
static void track_add(Track* track, UnsingMode mode, double time, const float* frame, size_t stride)
{
    Stft* stft = &track->stfts[mode];
    const Framing* framing = &stft->framing;
    const size_t bins = framing->stride;
    const int64_t whole = llround(time * framing->window);
    const int64_t end = whole + framing->window;
    const int64_t start = end - framing->synthesis;
    ROW turn[2 * HISTORY_BINS];
    turn_for((double)whole - time * framing->window, framing, turn);
    for (size_t c = 0; c < framing->channels; ++c) {
        ROW cells[2 * HISTORY_BINS];
        floats_copy(cells, frame + 2 * c * stride, bins);
        floats_copy(cells + bins, frame + (2 * c + 1) * stride, bins);
        row_multiply_complex(cells, turn, cells, bins);
        track_write(track, c, track->end, start, NULL); // A change of mode may leave a gap
        track_read(track, c, start, framing->synthesis, track->window);
        stft_add(stft, cells, track->window);
        track_write(track, c, start, end, track->window);
    }
    track->end = end > track->end ? end : track->end;
}

History* history_new(double rate, uint32_t channels, float seconds)
{
    History* history = calloc(1, sizeof(History));
    if (!history) {
        return NULL;
    }
    Arena* arena = &history->arena;
    const Framing framing = framing_for(UNSING_BALANCED, rate, channels);
    const double windows = (double)(seconds * framing.bin_hz) / fmax(0.5 * channels, 1.0);
    track_init(&history->sound, rate, channels, 2 * HISTORY_BINS, windows, arena);
    track_init(&history->index, rate, INDEX_CHANNELS, INDEX_WINDOW, windows, arena);
    fft_init(&history->fft, BLOCK_FFT, arena);
    history->block_count = history->index.length / BLOCK + 2;
    history->spectra =
        arena_kept(arena, (size_t)history->block_count, sizeof(float[SEARCH_FLOATS]));
    history->held = arena_kept(arena, (size_t)history->block_count, sizeof(int64_t));
    if (arena->failed) {
        history_free(history);
        return NULL;
    }
    return history;
}

void history_free(History* history)
{
    if (history) {
        for (size_t mode = 0; mode < MODE_COUNT; ++mode) {
            fft_destroy(&history->sound.stfts[mode].fft);
            fft_destroy(&history->index.stfts[mode].fft);
        }
        fft_destroy(&history->fft);
        arena_destroy(&history->arena);
        free(history);
    }
}

void history_reset(History* history)
{
    history->sound.end = history->index.end = 0;
    history->forgetting.filled = 0.0f;
    floats_clear(history->usual, INDEX_BINS);
    memset(history->held, 0, (size_t)history->block_count * sizeof(int64_t));
}

double history_windows(const History* history)
{
    return (double)history->index.length / INDEX_WINDOW;
}

void history_store(History* history, const Framing* framing, double time, const float* backing,
                   size_t stride)
{
    track_add(&history->sound, framing->mode, time, backing, stride);
}

void history_recall(History* history, const Framing* framing, double time, float* backing)
{
    const Track* track = &history->sound;
    Stft* stft = &history->sound.stfts[framing->mode];
    const size_t size = stft->framing.window;
    const size_t bins = stft->framing.stride;
    const int64_t whole = llround(time * (double)size);
    const float* windows[UNSING_MAX_CHANNELS];
    for (size_t c = 0; c < framing->channels; ++c) {
        windows[c] = track_view(track, c, whole, size, track->window + c * size);
    }
    stft_analyse(stft, windows, backing);
    ROW turn[2 * HISTORY_BINS];
    turn_for(time * (double)size - (double)whole, &stft->framing, turn);
    for (float* cells = backing; cells < backing + 2 * bins * framing->channels;
         cells += 2 * bins) {
        row_multiply_complex(cells, turn, cells, bins);
    }
}

// The index

// Whitening divides each bin by the running mean of its magnitude, and then compresses it: a cell
// whose magnitude is now m is multiplied by (m + WHITE_FLOOR)^-WHITENING.
static const float USUAL_SECONDS = 4.0f; ///< The time constant of that mean
static const float WHITENING = 0.7f;
static const float WHITE_FLOOR = 0.1f;

/// The mean restarts when the power rises or falls by this factor: a new song, or a moved fader.
static const float LEAP = 1000.0f;

void history_index(History* history, const Framing* framing, double time, const float* backing,
                   size_t stride, const float* mixture, const float* shares)
{
    enum { FIRST = FIRST_INDEXED_BIN, COUNT = LAST_INDEXED_BIN + 1 - FIRST };
    ROW sums[INDEX_CHANNELS][2][INDEX_BINS] = {{{0}}};
    ROW gains[INDEX_BINS];
    row_multiply(gains, shares, shares, INDEX_BINS); // Squaring suppresses leaked backing
    for (size_t row = 0; row < (size_t)2 * framing->channels; ++row) {
        row_add(sums[INDEX_BACKING][row % 2] + FIRST, 1.0f, backing + row * stride + FIRST, COUNT);
        row_add_product(sums[INDEX_VOCAL][row % 2] + FIRST, 1.0f, gains + FIRST,
                        mixture + row * framing->stride + FIRST, COUNT);
    }
    const float power = row_dot(sums[INDEX_BACKING][0], sums[INDEX_BACKING][0], 2 * INDEX_BINS);
    const float usual = row_dot(history->usual, history->usual, INDEX_BINS);
    if (power > LEAP * usual || LEAP * power < usual) {
        history->forgetting.filled = 0.0f;
    }
    history->forgetting.rate = forgetting_over(USUAL_SECONDS, framing).rate;
    const float share = forgetting_next(&history->forgetting);
    EACH (i, INDEX_BINS) {
        const float size = modulus(sums[INDEX_BACKING][0][i], sums[INDEX_BACKING][1][i]);
        history->usual[i] += share * (size - history->usual[i]);
        const float level = 1.0f / (history->usual[i] + TINY * TINY);
        const float white = level * quick_power(level * size + WHITE_FLOOR, -WHITENING);
        for (size_t part = 0; part < 2; ++part) {
            sums[INDEX_BACKING][part][i] *= white;
            sums[INDEX_VOCAL][part][i] *= level;
        }
    }
    track_add(&history->index, framing->mode, time, sums[0][0], INDEX_BINS);
}

// The search

static const float BLOCKS_PER_SECOND = 40.0f; ///< So four minutes are searched in 1.4 s
static const double NEAREST_WINDOWS = 7.0;    ///< The least lag, or a passage would match itself
static const double APART_WINDOWS = 2.0;      ///< Repeats that are closer than this count as one

// If the history reaches into the future, a first pass over a file has filled it. There is then no
// deadline, so the search runs faster. The passage is centred WINDOWS_TILL_USED ahead, on the sound
// that will be playing while the result is in use.
static const float OFFLINE_BLOCKS_PER_SECOND = 240.0f;
static const double WINDOWS_TILL_USED = 10.0;

// Reject a repeat whose vocal correlates with the present one above this: it is a copied chorus.
static const float PASTED_MATCH = 0.45f;
static const float FAINT_VOICE = 0.01f; ///< Of the backing's energy. A vocal this faint is ignored

/// Each match is multiplied by (NEAREST_WINDOWS / lag)^NEARNESS, to favour near repeats. Otherwise
/// the best repeats in a long loop would be those whose stored backings have the same errors, which
/// would then add up instead of cancelling.
static const float NEARNESS = 0.04f;

enum { PEAK_SPAN = 64 }; ///< Only the highest peak among this many lags is a candidate

static void begin_search(History* history, double time, Search* search, float* probe)
{
    const Track* index = &history->index;
    const int64_t settled = index->end - INDEX_WINDOW / 2; // Overlap-add is done to here
    const int64_t centred = (int64_t)((time + WINDOWS_TILL_USED) * INDEX_WINDOW) + PROBE / 2;
    *search = (Search){
        .probe = (centred < settled ? centred : settled) - PROBE,
        .pace = centred < settled ? OFFLINE_BLOCKS_PER_SECOND : BLOCKS_PER_SECOND,
        .block = track_start(index) / BLOCK,
        .end = (index->end - PROBE) / BLOCK + 1,
    };
    float* samples = history->fft.samples;
    track_read(index, INDEX_VOCAL, search->probe, PROBE, samples);
    const float vocal = search->vocal_energy = row_dot(samples, samples, PROBE);
    floats_clear(samples, BLOCK_FFT);
    track_read(index, INDEX_BACKING, search->probe, PROBE, samples);
    search->energy = row_dot(samples, samples, PROBE) + 1.0f;
    search->voice = vocal / (vocal + 5.0f * FAINT_VOICE * search->energy);
    fft_forward(&history->fft);
    floats_copy(probe, history->fft.spectrum, BLOCK_FFT + 2);
    row_scale(probe, 1.0f / (search->energy * BLOCK_FFT), BLOCK_FFT + 2);
}

static const float* spectrum_of(History* history, int64_t block)
{
    const int64_t slot = block % history->block_count;
    float* spectrum = history->spectra + slot * SEARCH_FLOATS;
    if (history->held[slot] != block + 1) {
        track_read(&history->index, INDEX_BACKING, block * BLOCK, BLOCK_FFT, history->fft.samples);
        fft_forward(&history->fft);
        floats_copy(spectrum, history->fft.spectrum, BLOCK_FFT + 2);
        const bool is_whole = block * BLOCK + BLOCK_FFT + INDEX_WINDOW <= history->index.end;
        history->held[slot] = is_whole ? block + 1 : 0;
    }
    return spectrum;
}

/// product = a conj(b), on pairs of real and imaginary parts.
VECTORISED static void correlate(float* product, const float* a, const float* b, size_t count)
{
    EACH (i, count) {
        product[2 * i] = a[2 * i] * b[2 * i] + a[2 * i + 1] * b[2 * i + 1];
        product[2 * i + 1] = a[2 * i + 1] * b[2 * i] - a[2 * i] * b[2 * i + 1];
    }
}

/// A correlation peak may fall between two samples, which then have as little as this share of its
/// height.
static const float LEAST_OF_PEAK = 0.6f;

VECTORISED static bool any_above(const float* values, float threshold)
{
    int32_t count = 0;
    EACH_INTO (count, i, PEAK_SPAN) {
        count += values[i] > threshold;
    }
    return count > 0;
}

/// Interpolates a peak, by fitting a cosine to it and its two neighbours. The result's `lag` is the
/// offset of the true peak in samples, and its `match` is the height.
static Repeat fit_peak(const float* peak)
{
    const float step = acosf(clamped(0.5f * (peak[-1] + peak[1]) / peak[0], -0.9f, 0.999f));
    const float phase = atanf(0.5f * (peak[1] - peak[-1]) / (peak[0] * sinf(step)));
    return (Repeat){(double)(phase / step), peak[0] / cosf(phase), 0.0f};
}

/// The normalised correlation of the passage's vocal with the vocal at `place`. If they are the
/// same, any voice that leaked into the history there would be predicted as backing, and more of it
/// would leak with each repeat.
static float match_voices(const History* history, const Search* search, int64_t place)
{
    float* scratch = history->fft.spectrum; // Free until the next block
    const float* now = track_view(&history->index, INDEX_VOCAL, search->probe, PROBE, scratch);
    const float* then = track_view(&history->index, INDEX_VOCAL, place, PROBE, scratch + PROBE);
    const float both = sqrtf(search->vocal_energy) * sqrtf(row_dot(then, then, PROBE));
    return row_dot(now, then, PROBE) / (both + FAINT_VOICE * search->energy);
}

/// Inserts `repeat` into the sorted list `best`. It competes with an entry within APART_WINDOWS of
/// its lag, or else with the last entry, and replaces that if it matches better.
static void rank(Repeat* best, Repeat repeat)
{
    size_t place = 0;
    while (place + 1 < MAX_REPEATS && fabs(best[place].lag - repeat.lag) > APART_WINDOWS) {
        ++place;
    }
    if (repeat.match > best[place].match) {
        for (; place > 0 && repeat.match > best[place - 1].match; --place) {
            best[place] = best[place - 1];
        }
        best[place] = repeat;
    }
}

static void search_block(History* history, Search* search, const float* probe)
{
    const int64_t block = search->block++;
    correlate(history->fft.spectrum, spectrum_of(history, block), probe, BLOCK_FFT / 2 + 1);
    fft_inverse(&history->fft);
    const float* matches = history->fft.samples;
    for (const float* span = matches + 1; span < matches + BLOCK; span += PEAK_SPAN) {
        if (!any_above(span, LEAST_OF_PEAK * search->best[MAX_REPEATS - 1].match)) {
            continue;
        }
        const float* peak = span;
        for (size_t i = 1; i < PEAK_SPAN; ++i) {
            peak = span[i] > *peak ? span + i : peak;
        }
        if (peak[-1] <= peak[0] && peak[1] <= peak[0]) {
            Repeat repeat = fit_peak(peak);
            const int64_t place = block * BLOCK + (peak - matches);
            repeat.lag = ((double)(search->probe - place) - repeat.lag) / INDEX_WINDOW;
            repeat.match *= powf((float)(NEAREST_WINDOWS / fabs(repeat.lag)), NEARNESS);
            // A cached spectrum may cover samples that the ring has since overwritten.
            const bool is_held = place >= track_start(&history->index);
            if (is_held && fabs(repeat.lag) > NEAREST_WINDOWS &&
                repeat.match > search->best[MAX_REPEATS - 1].match) {
                repeat.voice_match = match_voices(history, search, place);
                search->voice_match = larger(search->voice_match, repeat.voice_match);
                if (repeat.voice_match < PASTED_MATCH) {
                    rank(search->best, repeat);
                }
            }
        }
    }
}

bool history_search(History* history, const Framing* framing, double time, float effort,
                    Search* search, float* probe)
{
    search->seconds += framing->hop_seconds;
    if (search->block == search->end) {
        if (search->seconds >= SHORTEST_SEARCH_SECONDS) {
            begin_search(history, time, search, probe);
        }
        return false;
    }
    search->blocks_owed += effort * search->pace * framing->hop_seconds;
    while (search->blocks_owed >= 1.0f && search->block < search->end) {
        search_block(history, search, probe);
        search->blocks_owed -= 1.0f;
    }
    return search->block == search->end;
}
