// SPDX-License-Identifier: GPL-3.0-or-later

#include "support/song.h"

#include "support/song_parts.h"

#include <stdlib.h>

enum {
    SINC_ZEROS = 10,  ///< On each side of the resampler's kernel
    SINC_STEPS = 512, ///< Table entries from one zero to the next
    SINC_SIZE = SINC_ZEROS * SINC_STEPS + 2,
};

static void* allocate(size_t count, size_t size)
{
    void* const memory = calloc(count + 1, size);
    if (!memory) {
        abort();
    }
    return memory;
}

static float** planes_new(uint32_t channels, size_t frames)
{
    float** const planes = allocate(channels, sizeof *planes);
    for (uint32_t channel = 0; channel < channels; ++channel) {
        planes[channel] = allocate(frames, sizeof **planes);
    }
    return planes;
}

static void planes_free(float** planes, uint32_t channels)
{
    for (uint32_t channel = 0; channel < channels; ++channel) {
        free(planes[channel]);
    }
    free(planes);
}

static TapeFrame* record(size_t phrases, uint64_t seed)
{
    static const int roots[4] = {0, 5, 3, 4};
    TapeFrame* const tape = allocate(phrases * TAPE_PHRASE, sizeof *tape);
    Random random = {seed};
    const int tonic = 53 + (int)random_below(&random, 6);
    for (size_t bar = 0; bar < 2 * phrases; ++bar) {
        if (bar % 2 == 0) {
            song_sing_phrase(tape + bar * TAPE_BAR, tonic, &random);
        }
        song_play_bar(tape + bar * TAPE_BAR, tonic, roots[bar % 4], &random);
    }
    return tape;
}

/// One side of a sinc under a Blackman window.
static float* sinc_new(void)
{
    float* const sinc = allocate(SINC_SIZE, sizeof *sinc);
    sinc[0] = 1.0F;
    for (int i = 1; i < SINC_ZEROS * SINC_STEPS; ++i) {
        const double x = M_PI * i / SINC_STEPS;
        const double window = 0.42 + 0.5 * cos(x / SINC_ZEROS) + 0.08 * cos(2.0 * x / SINC_ZEROS);
        sinc[i] = (float)(window * sin(x) / x);
    }
    return sinc;
}

/// The tape at a fractional `position`, low-passed to `bandwidth` times its Nyquist frequency.
static TapeFrame play_back(const TapeFrame* tape, const float* sinc, double position,
                           double bandwidth)
{
    const double reach = SINC_ZEROS / bandwidth;
    const int64_t last = (int64_t)(position + reach);
    TapeFrame sum = {{0.0F}};
    for (int64_t i = position > reach ? (int64_t)(position - reach) + 1 : 0; i <= last; ++i) {
        const float place = (float)(fabs((double)i - position) * bandwidth * SINC_STEPS);
        const int below = (int)place;
        const float tap = sinc[below] + (place - (float)below) * (sinc[below + 1] - sinc[below]);
        for (int track = 0; track < TRACK_COUNT; ++track) {
            sum.track[track] += (float)bandwidth * tap * tape[i].track[track];
        }
    }
    return sum;
}

static void mix_down(const Song* song, size_t frame, const TapeFrame* tracks)
{
    for (uint32_t channel = 0; channel < song->channels; ++channel) {
        const float side = song->channels > 1 ? (float)channel / (float)(song->channels - 1) : 0.5F;
        const float vocal = tracks->track[TRACK_VOICE];
        const float backing = tracks->track[TRACK_CENTRE] +
                              (1.2F - 0.9F * side) * tracks->track[TRACK_LEFT] +
                              (0.3F + 0.9F * side) * tracks->track[TRACK_RIGHT];
        song->vocal[channel][frame] = vocal;
        song->backing[channel][frame] = backing;
        song->mix[channel][frame] = vocal + backing;
    }
}

Song song_silent(double rate, uint32_t channels, size_t frames)
{
    Song song = {.rate = rate, .channels = channels, .frames = frames};
    song.vocal = planes_new(channels, frames);
    song.backing = planes_new(channels, frames);
    song.mix = planes_new(channels, frames);
    return song;
}

Song song_new(double rate, uint32_t channels, double seconds, uint64_t seed)
{
    const Song song = song_silent(rate, channels, (size_t)llround(seconds * rate));
    const double bandwidth = 0.85 * fmin(1.0, rate / TAPE_RATE);
    const double needed = seconds * TAPE_RATE + SINC_ZEROS / bandwidth + 1.0;
    TapeFrame* const tape = record((size_t)ceil(needed / TAPE_PHRASE), seed);
    float* const sinc = sinc_new();
    for (size_t frame = 0; frame < song.frames; ++frame) {
        const TapeFrame tracks = play_back(tape, sinc, (double)frame * TAPE_RATE / rate, bandwidth);
        mix_down(&song, frame, &tracks);
    }
    free(sinc);
    free(tape);
    return song;
}

void song_loop(Song* song, float* const* stem, double seconds)
{
    const size_t period = (size_t)lround(seconds * song->rate);
    for (size_t c = 0; c < song->channels; ++c) {
        for (size_t i = period; i < song->frames; ++i) {
            stem[c][i] = stem[c][i - period];
            song->mix[c][i] = song->vocal[c][i] + song->backing[c][i];
        }
    }
}

void song_free(Song* song)
{
    planes_free(song->vocal, song->channels);
    planes_free(song->backing, song->channels);
    planes_free(song->mix, song->channels);
    *song = (Song){0};
}
