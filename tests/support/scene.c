// SPDX-License-Identifier: GPL-3.0-or-later

#include "support/scene.h"

#include "support/random.h"

#include <math.h>

static const double RATE = 16000.0;
static const double VIBRATO_HZ = 5.5;
static const double NOISE_LEVEL = 1e-3;

void scene_init(Scene* scene, uint32_t channels, double seconds)
{
    *scene = (Scene){
        .framing = framing_for(UNSING_BALANCED, RATE, channels),
        .song = song_silent(RATE, channels, (size_t)(seconds * RATE)),
        .spectrum = &scene->leveller.spectrum,
    };
    scene->stft = stft_new(&scene->framing);
    scene->frame = arena_cleared(&scene->arena, scene->framing.frame_floats);
    leveller_init(&scene->leveller, &scene->framing, &scene->arena);
    Random random = {1};
    for (size_t i = 0; i < channels * scene->song.frames; ++i) {
        scene->song.mix[i % channels][i / channels] = (float)(NOISE_LEVEL * random_normal(&random));
    }
}

void scene_free(Scene* scene)
{
    stft_free(scene->stft);
    arena_destroy(&scene->arena);
    song_free(&scene->song);
}

void scene_note(Scene* scene, Note note)
{
    const size_t end = note.end > 0.0 ? (size_t)(note.end * RATE) : scene->song.frames;
    const double gain = note.gain != 0.0 ? note.gain : 1.0;
    double phase = 0.0;
    for (size_t i = (size_t)(note.start * RATE); i < end; ++i) {
        const double wobble = note.vibrato * sin(2.0 * M_PI * VIBRATO_HZ * (double)i / RATE);
        phase += 2.0 * M_PI * note.hz * (1.0 + wobble) / RATE;
        for (uint32_t k = 1; k == 1 || k <= note.harmonics; ++k) {
            scene->song.mix[note.channel][i] += (float)(gain * sin(k * phase));
        }
    }
}

void scene_noise(Scene* scene, double start, double end, const float gains[2], int32_t lead)
{
    const Song* song = &scene->song;
    Random random = {(uint64_t)(1e3 * (start + end)) + (uint64_t)(lead + 100)};
    for (size_t i = (size_t)(start * RATE); i < (size_t)(end * RATE); ++i) {
        const float noise = (float)random_normal(&random);
        const size_t other = (size_t)((int64_t)i - lead);
        song->mix[0][i] += gains[0] * noise;
        if (song->channels > 1 && other < song->frames) {
            song->mix[1][other] += gains[1] * noise;
        }
    }
}

bool scene_next(Scene* scene, double seconds)
{
    if ((double)(scene->played + scene->framing.hop) > seconds * RATE) {
        return false;
    }
    scene->played += scene->framing.hop;
    separate_frame(scene->stft, &scene->framing, (const float* const*)scene->song.mix,
                   scene->song.frames, scene->played, scene->frame);
    leveller_update(&scene->leveller, &scene->framing, scene->frame);
    return true;
}

size_t scene_bin(const Scene* scene, double hz)
{
    return (size_t)lround(hz / (double)scene->framing.bin_hz);
}
