// SPDX-License-Identifier: GPL-3.0-or-later

#include "support/song_parts.h"

enum { RELEASE_FRAMES = TAPE_RATE / 50 };

typedef struct {
    Track track;
    double gain;
    int partials;
    double attack; ///< Seconds
    double decay;  ///< Of the fundamental, in nepers a second; higher partials die sooner
} Instrument;

static const Instrument BASS = {TRACK_CENTRE, 0.085, 5, 0.006, 1.5};
static const Instrument KEYS = {TRACK_LEFT, 0.028, 8, 0.03, 0.15};
static const Instrument GUITAR = {TRACK_RIGHT, 0.04, 10, 0.003, 1.0};

static double envelope(size_t at, size_t frames, double attack)
{
    const double rise = (double)at / (attack * TAPE_RATE);
    const double fall = (double)(frames - at) / RELEASE_FRAMES;
    const double lower = rise < fall ? rise : fall;
    return lower < 1.0 ? lower : 1.0;
}

/// Each partial is the ringing of a two-pole resonator.
static void play_note(TapeFrame* tape, size_t frames, const Instrument* instrument, double hz)
{
    for (int k = 1; k <= instrument->partials; ++k) {
        const double angle = 2.0 * M_PI * hz * k / TAPE_RATE;
        const double radius = exp(-instrument->decay * (0.6 + 0.4 * k) / TAPE_RATE);
        const double feedback = 2.0 * radius * cos(angle);
        double before = 0.0, last = instrument->gain * pow(k, -1.2) * sin(angle);
        for (size_t i = 0; i < frames; ++i) {
            tape[i].track[instrument->track] +=
                (float)(last * envelope(i, frames, instrument->attack));
            const double now = feedback * last - radius * radius * before;
            before = last;
            last = now;
        }
    }
}

/// A drum skin, whose pitch falls to `hz` as it dies away.
static void strike(TapeFrame* tape, double hz, double gain)
{
    double phase = 0.0;
    for (size_t i = 0; i < TAPE_EIGHTH; ++i) {
        const double fade = exp(-22.0 * (double)i / TAPE_RATE);
        phase += 2.0 * M_PI * (hz + 50.0 * fade * fade) / TAPE_RATE;
        tape[i].track[TRACK_CENTRE] +=
            (float)(gain * fade * sin(phase) * envelope(i, TAPE_EIGHTH, 0.001));
    }
}

/// A burst of noise, from dull (`brightness` -1) to sharp (1).
static void rattle(TapeFrame* tape, Track track, double brightness, double gain, Random* random)
{
    const double decay = exp(-(45.0 + 25.0 * brightness) / TAPE_RATE);
    double last = 0.0;
    for (size_t i = 0; i < TAPE_EIGHTH; ++i) {
        const double now = random_uniform(random) - 0.5;
        tape[i].track[track] += (float)(gain * (now - brightness * last));
        last = now;
        gain *= decay;
    }
}

static void play_drums(TapeFrame* tape, Random* random)
{
    for (size_t eighth = 0; eighth < 8; ++eighth) {
        TapeFrame* const beat = tape + eighth * TAPE_EIGHTH;
        rattle(beat, TRACK_RIGHT, 1.0, eighth % 2 ? 0.03 : 0.045, random);
        if (eighth % 4 == 0) {
            strike(beat, 50.0, 0.17);
        } else if (eighth % 4 == 2) {
            strike(beat, 180.0, 0.06);
            rattle(beat, TRACK_CENTRE, -0.6, 0.1, random);
        }
    }
}

void song_play_bar(TapeFrame* tape, int tonic, int root, Random* random)
{
    play_drums(tape, random);
    for (int note = 0; note < 3; ++note) {
        play_note(tape, TAPE_BAR, &KEYS, scale_hz(tonic, (root + 2 * note) % 7));
    }
    for (size_t at = 0; at < TAPE_BAR; at += TAPE_BAR / 2) {
        play_note(tape + at, TAPE_BAR / 2, &BASS, scale_hz(tonic - 24, root));
        for (int string = 0; string < 3; ++string) {
            const size_t strum = (size_t)string * TAPE_RATE / 80;
            play_note(tape + at + strum, TAPE_BAR / 2 - strum, &GUITAR,
                      scale_hz(tonic - 12, root + 4 + 3 * string - string / 2));
        }
    }
}
