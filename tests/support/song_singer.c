// SPDX-License-Identifier: GPL-3.0-or-later

#include "support/song_parts.h"

#include <stdbool.h>

enum {
    FORMANTS = 4,
    HARMONICS = 48,
    GESTURE = 40,                 ///< Frames between updates of pitch, vowel and level
    CONSONANT = 48 * GESTURE,     ///< Frames
    SUNG_EIGHTHS = 14,            ///< The rest of the phrase is a rest
    FADE_FRAMES = TAPE_RATE / 20, ///< At the end of the phrase
};

static const double VOICE_GAIN = 0.055;
static const double VOICE_TOP_HZ = 7500.0;
static const double VIBRATO_OCTAVES = 0.45 / 12.0;
static const double VIBRATO_HZ = 5.6;
static const double FORMANT_WIDTH_HZ[FORMANTS] = {130.0, 150.0, 200.0, 280.0};
static const double FORMANT_GAIN[FORMANTS] = {2.0, 2.2, 2.0, 1.2};
static const double VOWELS_HZ[][FORMANTS] = {
    {780.0, 1200.0, 2800.0, 3700.0}, // a
    {500.0, 1950.0, 2700.0, 3600.0}, // e
    {340.0, 2300.0, 3000.0, 3800.0}, // i
    {500.0, 860.0, 2750.0, 3600.0},  // o
    {360.0, 800.0, 2600.0, 3500.0},  // u
};

typedef struct {
    size_t frames;
    double octaves; ///< log2 of the frequency
    const double* vowel;
    double level;
    bool consonant;
} Syllable;

/// What moves gradually from one syllable to the next.
typedef struct {
    double octaves;
    double jitter;
    double level;
    double formants[FORMANTS];
    double phase;
} Throat;

static double harmonic_gain(const Throat* throat, double hz, int number)
{
    double resonance = 0.25;
    for (int i = 0; i < FORMANTS; ++i) {
        const double distance = (hz - throat->formants[i]) / FORMANT_WIDTH_HZ[i];
        resonance += FORMANT_GAIN[i] / (1.0 + distance * distance);
    }
    return resonance / number * fmin(1.0, (VOICE_TOP_HZ - hz) / 2500.0);
}

/// Sounds one gesture at a steady pitch, ramping the level to `level`.
static void phonate(TapeFrame* tape, Throat* throat, double hz, double level)
{
    const int count = (int)fmin(HARMONICS, VOICE_TOP_HZ / hz);
    double gains[HARMONICS];
    for (int k = 0; k < count; ++k) {
        gains[k] = harmonic_gain(throat, hz * (k + 1), k + 1);
    }
    for (int i = 0; i < GESTURE; ++i) {
        throat->phase += 2.0 * M_PI * hz / TAPE_RATE;
        const double twice_cosine = 2.0 * cos(throat->phase);
        double sum = 0.0, previous = 0.0, sine = sin(throat->phase);
        for (int k = 0; k < count; ++k) {
            sum += gains[k] * sine;
            const double next = twice_cosine * sine - previous;
            previous = sine;
            sine = next;
        }
        const double ramp = throat->level + (level - throat->level) * i / GESTURE;
        tape[i].track[TRACK_VOICE] += (float)(VOICE_GAIN * ramp * sum);
    }
    throat->level = level;
}

/// A fricative: noise through a resonance between 3.5 and 6.5 kHz.
static void hiss(TapeFrame* tape, Random* random)
{
    const double radius = 0.85;
    const double hz = 3500.0 + 3000.0 * random_uniform(random);
    const double feedback = 2.0 * radius * cos(2.0 * M_PI * hz / TAPE_RATE);
    double last = 0.0, before = 0.0;
    for (int i = 0; i < CONSONANT; ++i) {
        const double now =
            random_uniform(random) - 0.5 + feedback * last - radius * radius * before;
        before = last;
        last = now;
        tape[i].track[TRACK_VOICE] += (float)(0.7 * VOICE_GAIN * sin(M_PI * i / CONSONANT) * now);
    }
}

static void sing(TapeFrame* tape, Throat* throat, const Syllable* syllable, Random* random)
{
    if (syllable->consonant) {
        hiss(tape, random);
    }
    for (size_t at = 0; at < syllable->frames; at += GESTURE) {
        throat->octaves += 0.035 * (syllable->octaves - throat->octaves);
        throat->jitter += 0.04 * (0.02 * random_normal(random) - throat->jitter);
        for (int i = 0; i < FORMANTS; ++i) {
            throat->formants[i] += 0.025 * (syllable->vowel[i] - throat->formants[i]);
        }
        const double seconds = (double)at / TAPE_RATE;
        const double vibrato = fmin(1.0, seconds / 0.25) * sin(2.0 * M_PI * VIBRATO_HZ * seconds);
        const bool voiced = (at >= CONSONANT || !syllable->consonant);
        const double release = fmin(1.0, (double)(syllable->frames - at) / FADE_FRAMES);
        const double target = voiced ? syllable->level * release * (1.0 + 0.1 * vibrato) : 0.0;
        phonate(tape + at, throat,
                exp2(throat->octaves + throat->jitter + VIBRATO_OCTAVES * vibrato),
                throat->level + 0.07 * (target - throat->level));
    }
}

void song_sing_phrase(TapeFrame* tape, int tonic, Random* random)
{
    int step = 2 + (int)random_below(random, 5);
    Throat throat = {.octaves = log2(scale_hz(tonic, step)) - 0.15,
                     .formants = {500.0, 1500.0, 2500.0, 3500.0}};
    size_t at = 0;
    for (uint32_t left = SUNG_EIGHTHS; left > 0;) {
        const uint32_t eighths = left <= 3 ? left : 1 + random_below(random, 3);
        Syllable syllable = {.frames = eighths * TAPE_EIGHTH};
        syllable.octaves = log2(scale_hz(tonic, step));
        syllable.vowel = VOWELS_HZ[random_below(random, sizeof VOWELS_HZ / sizeof *VOWELS_HZ)];
        syllable.level = 0.85 + 0.3 * random_uniform(random);
        syllable.consonant = random_uniform(random) < 0.3;
        sing(tape + at, &throat, &syllable, random);
        at += syllable.frames;
        left -= eighths;
        const int leap = 1 + (int)random_below(random, 2);
        step += (int)random_below(random, 7) + 2 > step ? leap : -leap;
    }
    for (; throat.level > 1e-6; at += GESTURE) {
        phonate(tape + at, &throat, exp2(throat.octaves), 0.9 * throat.level);
    }
}
