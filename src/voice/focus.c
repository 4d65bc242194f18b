// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/focus.h"

#include "voice/mask.h"
#include "voice/spatial.h"

#include <float.h>

// Keeping the harmonies

/// Half of a cell is the lead's where its power from elsewhere is this much of the beam's.
static const float LEAD_SPREAD = 0.14f;
static const float LEAD_STEEPNESS = 8.0f; ///< Log-odds for each unit of that ratio's log

VECTORISED static void vocal_narrow(float* vocal, const Framing* framing, const float* steering,
                                    float depth)
{
    const size_t bins = framing->stride;
    ROW beam[2 * MAX_BINS] = {0};
    ROW gains[MAX_BINS] = {0}; // They first take the powers
    beam_add(beam, 1.0f, steering, vocal, framing);
    for (size_t at = 0; at < framing->frame_floats; at += bins) {
        row_add_product(gains, 1.0f, vocal + at, vocal + at, bins);
    }
    EACH (i, bins) {
        const float on_axis = power_of(beam[i], beam[bins + i]);
        const float spread = (gains[i] - on_axis) / (on_axis + TINY * gains[i] + FLT_MIN);
        const float excess = quick_log(larger(spread, TINY) / LEAD_SPREAD);
        gains[i] = 1.0f - depth * logistic(LEAD_STEEPNESS * excess);
    }
    for (size_t at = 0; at < framing->frame_floats; at += bins) {
        row_multiply(vocal + at, gains, vocal + at, bins);
    }
}

// The gate

static const float GATE_SECONDS = 0.25f;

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

static void channel_gate_apply(ChannelGate* gate, const Framing* framing, const float* input,
                               float depth, float* vocal)
{
    const size_t size = (size_t)2 * framing->stride;
    const float share = forgetting_over(GATE_SECONDS, framing).rate;
    float loudest = 0.0f;
    for (size_t c = 0; c < framing->channels; ++c) {
        const float heard = row_dot(input + c * size, input + c * size, size);
        const float taken = row_dot(vocal + c * size, vocal + c * size, size);
        gate->input[c] += share * (heard - gate->input[c]);
        gate->vocal[c] += share * (taken - gate->vocal[c]);
        loudest = larger(loudest, gate->vocal[c]);
    }
    for (size_t c = 0; c < framing->channels; ++c) {
        const float open = larger(opening(gate->vocal[c], loudest, OF_LOUDEST),
                                  opening(gate->vocal[c], gate->input[c], OF_INPUT));
        row_scale(vocal + c * size, 1.0f - depth * (1.0f - open), size);
    }
}

// All of it together

void focus_init(Focus* focus, const Framing* framing, Arena* arena)
{
    *focus = (Focus){0};
    if (framing->channels > 1) {
        wiener_init(&focus->wiener, framing, arena);
    }
}

void focus_take_vocal(Focus* focus, const Framing* framing, const VoiceControls* controls,
                      const JudgedFrame* frame, float* vocal)
{
    ROW beam[MAX_BINS];
    ROW off_axis[MAX_BINS];
    bins_from_bands(beam, frame->beam, framing);
    bins_from_bands(off_axis, frame->off_axis, framing);

    // `focus` scales the gap between the two odds: none at 0, and twice the network's at 100.
    row_follow(off_axis, 1.0f - controls->focus / DEFAULT_FOCUS, beam, framing->stride);
    vocal_from_odds((BinOdds){beam, off_axis, frame->steering}, framing, controls, frame->residual,
                    vocal);
    if (framing->channels == 1) {
        return;
    }
    const float depth = voice_focus(controls);
    if (controls->harmonies == UNSING_HARMONIES_KEEP) {
        vocal_narrow(vocal, framing, frame->steering, depth);
    }
    wiener_refine(&focus->wiener, framing, frame->residual, depth, vocal);
    channel_gate_apply(&focus->gate, framing, frame->mixture, depth, vocal);
}
