// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/layout.h"

#include "algebra/floats.h"
#include "voice/fft.h"

#include <math.h>

typedef struct {
    double window_seconds;
    double hop_seconds;
    uint32_t synthesis_hops;
    uint32_t lookahead;
} Recipe;

static const Recipe RECIPES[] = {
    [UNSING_LIVE] = {0.045, 0.00667, 2, 0},
    [UNSING_BALANCED] = {0.045, 0.0225, 2, 0},
    [UNSING_STUDIO] = {0.045, 0.0225, 2, 8},
};

/// Nothing above this is ever taken for voice.
static const double TOP_HZ = 20000.0;

VoiceLayout voice_layout(UnsingMode mode, double rate, uint32_t channels)
{
    const Recipe* recipe = &RECIPES[mode];
    VoiceLayout layout = {.mode = mode, .channels = channels, .lookahead = recipe->lookahead};
    layout.window = fft_good_size(recipe->window_seconds * rate);
    layout.hop = (uint32_t)fmin(recipe->hop_seconds * rate, layout.window / recipe->synthesis_hops);
    layout.synthesis = recipe->synthesis_hops * layout.hop;
    layout.bin_hz = (float)(rate / layout.window);
    layout.hop_seconds = (float)(layout.hop / rate);
    layout.bins = (uint32_t)ceil(fmin(TOP_HZ / rate, 0.5) * layout.window);
    layout.stride = floats_padded(layout.bins);
    layout.frame_floats = (size_t)2 * channels * layout.stride;
    layout.mask_floats = layout.stride;
    return layout;
}
