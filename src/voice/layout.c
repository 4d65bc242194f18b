// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/layout.h"

#include "algebra/floats.h"
#include "voice/fft.h"

#include <math.h>

typedef struct {
    double hop_seconds;   ///< At most; the synthesis window is two hops
    double delay_seconds; ///< At most; what the synthesis window leaves goes to look-ahead
} Recipe;

static const Recipe RECIPES[] = {
    [UNSING_LIVE] = {0.00667, 0.0134},
    [UNSING_BALANCED] = {0.02324, 0.093},
    [UNSING_STUDIO] = {0.02324, 0.86},
};

// Both are rounded to sizes of the FFT. The network learnt on 46 ms, and separates worse on less.
// The synthesis window counts towards the latency, so at 48 kHz it is a size shorter.
static const double WINDOW_SECONDS = 0.0455;
static const double LONGEST_SYNTHESIS_SECONDS = 0.0445;

static const double TOP_HZ = 20000.0; ///< Nothing above is ever taken for voice

static uint32_t bins_below(double hz, double rate, uint32_t window)
{
    return (uint32_t)ceil(fmin(hz / rate, 0.5) * window);
}

VoiceLayout voice_layout(UnsingMode mode, double rate, uint32_t channels)
{
    const Recipe* recipe = &RECIPES[mode];
    VoiceLayout layout = {.mode = mode, .channels = channels};
    layout.window = fft_good_size(WINDOW_SECONDS * rate);
    const uint32_t longest_synthesis = fft_good_size(LONGEST_SYNTHESIS_SECONDS * rate);
    layout.hop = (uint32_t)fmin(recipe->hop_seconds * rate, 0.5 * longest_synthesis);
    layout.synthesis = 2 * layout.hop;
    layout.lookahead = (uint32_t)(recipe->delay_seconds * rate / layout.hop) - 2;
    layout.interleave = layout.window / layout.synthesis;
    layout.bins = bins_below(TOP_HZ, rate, layout.window);
    layout.stride = floats_padded(layout.bins);
    layout.bin_hz = (float)(rate / layout.window);
    layout.hop_seconds = (float)(layout.hop / rate);
    layout.frame_floats = (size_t)2 * channels * layout.stride;
    return layout;
}
