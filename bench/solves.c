// SPDX-License-Identifier: GPL-3.0-or-later

/// Prints the median and the worst microseconds that the worker takes for a frame, at 48 kHz.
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
    Song song = song_new(48000.0, (uint32_t)strtoul(argv[2], NULL, 10), 10.0, 1);
    const Framing framing =
        framing_for((UnsingMode)strtoul(argv[1], NULL, 10), song.rate, song.channels);
    const VoiceControls controls = separate_controls();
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
        separator_step(separator, frame, &controls, mask);
        times[t] = 1e6 * (clock_seconds(CLOCK_MONOTONIC) - start);
    }
    const double typical = median(times, count);
    printf("%.0f %.0f\n", typical, times[count - 1]);

    free(times);
    free(mask);
    free(frame);
    separator_free(separator);
    stft_free(stft);
    song_free(&song);
    return EXIT_SUCCESS;
}
