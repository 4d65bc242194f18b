// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/channel_gate.h"

#include "voice/rows.h"

#include <float.h>

static const float SECONDS = 0.25f;

/// Ratios of power.
typedef struct {
    float shut;
    float open;
} Thresholds;

static const Thresholds OF_LOUDEST = {0.04f, 0.12f};
static const Thresholds OF_INPUT = {0.3f, 0.6f};

static float opening(float power, float reference, Thresholds thresholds)
{
    const float ratio = power / (reference + FLT_MIN);
    return clamped((ratio - thresholds.shut) / (thresholds.open - thresholds.shut), 0.0f, 1.0f);
}

void channel_gate_apply(ChannelGate* gate, const VoiceLayout* layout, const float* input,
                        float depth, float* vocal)
{
    const size_t size = (size_t)2 * layout->stride;
    const float share = forgetting_over(SECONDS, layout).rate;
    float loudest = 0.0f;
    for (size_t c = 0; c < layout->channels; ++c) {
        const float heard = row_dot(input + c * size, input + c * size, size);
        const float taken = row_dot(vocal + c * size, vocal + c * size, size);
        gate->input[c] += share * (heard - gate->input[c]);
        gate->vocal[c] += share * (taken - gate->vocal[c]);
        loudest = larger(loudest, gate->vocal[c]);
    }
    for (size_t c = 0; c < layout->channels; ++c) {
        const float open = larger(opening(gate->vocal[c], loudest, OF_LOUDEST),
                                  opening(gate->vocal[c], gate->input[c], OF_INPUT));
        row_scale(vocal + c * size, 1.0f - depth * (1.0f - open), size);
    }
}
