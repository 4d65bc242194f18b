// SPDX-License-Identifier: GPL-3.0-or-later

#include "support/separate.h"

#include "support/measure.h"
#include "voice/mask.h"

#include <stdlib.h>

static void* must(void* pointer)
{
    if (!pointer) {
        abort();
    }
    return pointer;
}

float* floats_new(size_t count)
{
    const size_t padded = floats_padded((uint32_t)count + 1);
    float* values = must(aligned_alloc(sizeof(float) * FLOATS_PER_VECTOR, sizeof(float) * padded));
    floats_clear(values, padded);
    return values;
}

typedef struct {
    Stft stft;
    Arena arena;
} OwnedStft;

Stft* stft_new(const Framing* framing)
{
    OwnedStft* owned = must(calloc(1, sizeof(OwnedStft)));
    stft_init(&owned->stft, framing, &owned->arena);
    return must(owned->arena.failed ? NULL : &owned->stft);
}

void stft_free(Stft* stft)
{
    fft_destroy(&stft->fft);
    arena_destroy(&((OwnedStft*)stft)->arena);
    free(stft);
}

VoiceControls separate_controls(void)
{
    Controls controls = controls_initial();
    controls_set(&controls, UNSING_REPEATS, 0.0f);
    return voice_controls(&controls);
}

void separate_frame(Stft* stft, const Framing* framing, const float* const* input, size_t frames,
                    size_t end, float* frame)
{
    const size_t window = framing->window;
    const bool inside = end >= window && end <= frames;
    float* padded = inside ? NULL : floats_new(framing->channels * window);
    const float* windows[UNSING_MAX_CHANNELS];
    for (size_t c = 0; c < framing->channels; ++c) {
        windows[c] = inside ? input[c] + end - window : padded + c * window;
        for (size_t i = 0; !inside && i < window; ++i) {
            const size_t at = end + i - window; // Wraps to a huge value before the start
            padded[c * window + i] = at < frames ? input[c][at] : 0.0f;
        }
    }
    stft_analyse(stft, windows, frame);
    free(padded);
}

void separate(const Framing* framing, const VoiceControls* controls, const float* const* input,
              float* const* vocal, size_t frames)
{
    const FloatMode mode = float_mode_enter();
    const size_t delay = framing_delay(framing);
    const size_t length = frames + delay + framing->hop;
    Stft* stft = stft_new(framing);
    Separator* separator = must(separator_new(framing, NULL));
    float* frame = floats_new(framing->frame_floats);
    float* mask = floats_new(framing->frame_floats);
    float* delayed = must(calloc(framing->channels * length, sizeof(float)));

    for (size_t end = framing->hop; end < frames + delay; end += framing->hop) {
        separate_frame(stft, framing, input, frames, end, frame);
        mask_apply(mask, framing, separator_step(separator, NULL, frame, end, controls, mask),
                   frame);
        float* hops[UNSING_MAX_CHANNELS];
        for (size_t c = 0; c < framing->channels; ++c) {
            hops[c] = delayed + c * length + end;
        }
        stft_synthesise(stft, frame, hops);
    }
    for (size_t c = 0; c < framing->channels; ++c) {
        floats_copy(vocal[c], delayed + c * length + delay, frames);
    }
    free(delayed);
    free(mask);
    free(frame);
    separator_free(separator);
    stft_free(stft);
    float_mode_leave(mode);
}

Song separate_song(const Song* song, UnsingMode mode, const VoiceControls* controls)
{
    const Framing framing = framing_for(mode, song->rate, song->channels);
    const VoiceControls defaults = separate_controls();
    const Song result = song_silent(song->rate, song->channels, song->frames);
    separate(&framing, controls ? controls : &defaults, (const float* const*)song->mix,
             result.vocal, song->frames);
    return result;
}

double separate_sdr(Song song, UnsingMode mode)
{
    Song result = separate_song(&song, mode, NULL);
    const double sdr = measure_sdr(song.vocal[0], result.vocal[0], song.frames);
    song_free(&result);
    song_free(&song);
    return sdr;
}
