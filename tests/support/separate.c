// SPDX-License-Identifier: GPL-3.0-or-later

#include "support/separate.h"

#include "algebra/floats.h"
#include "stream/float_mode.h"
#include "support/measure.h"

#include <stdlib.h>

static void* must(void* pointer)
{
    if (!pointer) {
        abort();
    }
    return pointer;
}

VoiceControls separate_controls(void)
{
    return (VoiceControls){
        .strength = unsing_control_info(UNSING_STRENGTH)->initial,
        .low_cut = unsing_control_info(UNSING_LOW_CUT)->initial,
        .high_cut = unsing_control_info(UNSING_HIGH_CUT)->initial,
        .sparsity = unsing_control_info(UNSING_SPARSITY)->initial,
        .focus = unsing_control_info(UNSING_FOCUS)->initial,
    };
}

void separate_frame(Filterbank* bank, const VoiceLayout* layout, const float* const* input,
                    size_t frames, size_t end, float* frame)
{
    const size_t window = layout->window;
    const bool inside = end >= window && end <= frames;
    float* padded = inside ? NULL : must(floats_new(layout->channels * window));
    const float* windows[UNSING_MAX_CHANNELS];
    for (size_t c = 0; c < layout->channels; ++c) {
        windows[c] = inside ? input[c] + end - window : padded + c * window;
        for (size_t i = 0; !inside && i < window; ++i) {
            const size_t at = end + i - window; // Wraps to a huge value before the start
            padded[c * window + i] = at < frames ? input[c][at] : 0.0f;
        }
    }
    filterbank_analyse(bank, windows, frame);
    free(padded);
}

void separate(const VoiceLayout* layout, const VoiceControls* controls, const float* const* input,
              float* const* vocal, size_t frames)
{
    const FloatMode mode = float_mode_enter();
    const size_t delay = voice_delay(layout);
    const size_t kept = layout->lookahead + 1;
    const size_t length = frames + delay + layout->hop;
    Filterbank* bank = must(filterbank_new(layout));
    Separator* separator = must(separator_new(layout));
    float* ring = must(floats_new(kept * layout->frame_floats));
    float* mask = must(floats_new(layout->frame_floats));
    float* delayed = must(calloc(layout->channels * length, sizeof(float)));

    for (size_t t = 0, end = layout->hop; end < frames + delay; ++t, end += layout->hop) {
        float* frame = ring + t % kept * layout->frame_floats;
        separate_frame(bank, layout, input, frames, end, frame);
        separator_step(separator, frame, controls, mask);
        float* hops[UNSING_MAX_CHANNELS];
        for (size_t c = 0; c < layout->channels; ++c) {
            hops[c] = delayed + c * length + end;
        }
        filterbank_synthesise(bank, ring + (t + 1) % kept * layout->frame_floats, mask, hops);
    }
    for (size_t c = 0; c < layout->channels; ++c) {
        floats_copy(vocal[c], delayed + c * length + delay, frames);
    }
    free(delayed);
    free(mask);
    free(ring);
    separator_free(separator);
    filterbank_free(bank);
    float_mode_leave(mode);
}

Song separate_song(const Song* song, UnsingMode mode, const VoiceControls* controls)
{
    const VoiceLayout layout = voice_layout(mode, song->rate, song->channels);
    const VoiceControls defaults = separate_controls();
    const Song result = song_silent(song->rate, song->channels, song->frames);
    separate(&layout, controls ? controls : &defaults, (const float* const*)song->mix, result.vocal,
             song->frames);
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
