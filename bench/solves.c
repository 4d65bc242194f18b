// SPDX-License-Identifier: GPL-3.0-or-later

/// Prints the median and the worst microseconds that the worker takes for a frame, at 48 kHz,
/// on a song whose band repeats.
///
///     solves MODE CHANNELS

#include "base/simd.h"
#include "base/system.h"
#include "support/separate.h"
#include "support/song.h"
#include "timing.h"

#include <stdio.h>

int main(int argc, char** argv)
{
    if (argc != 3) {
        fputs("usage: solves MODE CHANNELS\n", stderr);
        return EXIT_FAILURE;
    }
    Song song = song_new(48000.0, (uint32_t)strtoul(argv[2], NULL, 10), 30.0, 1);
    const Framing framing =
        framing_for((UnsingMode)strtoul(argv[1], NULL, 10), song.rate, song.channels);
    VoiceControls controls = separate_controls();
    controls.repeats = true;
    song_loop(&song, song.backing, 1.9);
    History* history = history_new(song.rate, song.channels, 240.0f);
    Repeats* repeats = repeats_new(song.rate, song.channels, history, true);
    const size_t count = song.frames / framing.hop;
    Stft* stft = stft_new(&framing);
    Separator* separator = separator_new(&framing, NULL);
    float* frame = floats_new(framing.frame_floats);
    float* mask = floats_new(framing.frame_floats);
    double* times = calloc(count, sizeof(double));

    float_mode_enter();
    for (size_t t = 0; t < count; ++t) {
        separate_frame(stft, &framing, (const float* const*)song.mix, song.frames,
                       (t + 1) * framing.hop, frame);
        const double start = clock_seconds(CLOCK_MONOTONIC);
        separator_step(separator, repeats, frame, (t + 1) * framing.hop, &controls, mask);
        times[t] = 1e6 * (clock_seconds(CLOCK_MONOTONIC) - start);
    }
    const double typical = median(times, count);
    printf("%.0f %.0f\n", typical, times[count - 1]);

    free(times);
    free(mask);
    free(frame);
    repeats_free(repeats);
    history_free(history);
    separator_free(separator);
    stft_free(stft);
    song_free(&song);
    return EXIT_SUCCESS;
}
