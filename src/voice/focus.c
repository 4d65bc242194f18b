// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/focus.h"

#include "voice/mask.h"
#include "voice/spatial.h"

#include <float.h>

/// Two ratios, between which something fades in.
typedef struct {
    float none;
    float full;
} Thresholds;

/// From 0 to 1, as value / reference passes from one threshold to the other.
static float ramp(float value, float reference, Thresholds thresholds)
{
    return share_between(value / (reference + FLT_MIN), thresholds.none, thresholds.full);
}

// Keeping the harmonies. A cell of the vocal is the lead's if it comes from the voice's place. Its
// "spread" is its power from elsewhere over its power from there: 0.25 for a harmony that is panned
// 80 % to one side of a central lead, and 1 for one that is panned hard.

static const float LEAD_SPREAD = 0.14f;        ///< Half of a cell with this spread is the lead's
static const float DELAYED_LEAD_SPREAD = 0.4f; ///< A delay makes the channels' levels differ too
static const float LEAD_STEEPNESS = 8.0f;      ///< Log-odds for each unit of the spread's log

/// The steering vector is learnt from cells that hold some backing too. So it gives channels
/// without the voice some power: at times as much as this share of the loudest channel's.
static const float BACKING_IN_PLACE = 0.6f;

/// Powers of each bin of the vocal.
typedef struct {
    ROW all[MAX_BINS];
    ROW on_axis[MAX_BINS];  ///< From the voice's place
    ROW by_level[MAX_BINS]; ///< The same, judged by the channels' levels and not by their phases
} Powers;

/// Aims a beam at the voice, without the channels to which the steering vector gives less than
/// `backing` times the loudest one's power. Raises `on_axis` and `by_level` to that beam's power,
/// if higher.
VECTORISED static void listen_at(Powers* powers, const Framing* framing, const float* steering,
                                 float backing, const float* vocal)
{
    const size_t bins = framing->stride;
    float shares[UNSING_MAX_CHANNELS]; // Of the place's power, which are the same in every bin
    float loudest = 0.0f;
    for (size_t c = 0; c < framing->channels; ++c) {
        shares[c] = power_of(steering[2 * c * bins], steering[(2 * c + 1) * bins]);
        loudest = larger(loudest, shares[c]);
    }
    ROW beam[2 * MAX_BINS] = {0};
    ROW level[MAX_BINS] = {0};
    float total = FLT_MIN;
    for (size_t c = 0; c < framing->channels; ++c) {
        if (shares[c] <= backing * loudest) {
            continue;
        }
        const float gain = sqrtf(shares[c]);
        const float* y = vocal + 2 * c * bins;
        beam_add_channel(beam, 1.0f, steering + 2 * c * bins, y, bins);
        EACH (i, bins) {
            level[i] += gain * modulus(y[i], y[bins + i]);
        }
        total += shares[c];
    }
    EACH (i, bins) {
        powers->on_axis[i] = larger(powers->on_axis[i], power_of(beam[i], beam[bins + i]) / total);
        powers->by_level[i] = larger(powers->by_level[i], level[i] * level[i] / total);
    }
}

/// From 0 to 1, and one half at a spread of `limit`.
INLINE float lead_share(float on_axis, float all, float limit)
{
    const float spread = (all - on_axis) / (on_axis + TINY * all + FLT_MIN);
    return logistic(-LEAD_STEEPNESS * quick_log(larger(spread, TINY) / limit));
}

// A lead that is widened by a delay has phases that fit no place, as wide doubles have. But its
// cross-spectrum turns steadily with frequency, so that its imaginary part is a sinusoid over the
// bins. Panned voices have no imaginary part, and doubles a random one.

/// Delays are tried in equal steps up to half a window, about 23 ms. The first ten, up to 0.9 ms,
/// are left out, since the place itself holds those.
enum { LAGS = 256, FIRST_LAG = 10 };

static const float DELAY_SECONDS = 8.0f; ///< Of memory

/// Heights of that sinusoid, where 1 is the most that a delay can give.
static const Thresholds OF_DELAY = {0.2f, 0.25f};

VECTORISED static void delay_learn(StereoDelay* delay, const Framing* framing, const float* power,
                                   const float* vocal)
{
    const size_t bins = framing->stride;
    ROW quadrature[BODY_BINS] = {0};
    for (size_t c = 1; c < framing->channels; ++c) {
        const float* a = vocal + 2 * c * bins;
        const float* b = a - 2 * bins;
        EACH (i, BODY_BINS) {
            quadrature[i] += a[bins + i] * b[i] - a[i] * b[bins + i];
        }
    }
    float weight = 0.0f;
    EACH_INTO (weight, i, BODY_BINS) { // Cells count by their magnitude, not by their power
        const float magnitude = sqrtf(power[i]);
        quadrature[i] /= magnitude + FLT_MIN;
        weight += magnitude;
    }
    const float rate = forgetting_over(DELAY_SECONDS, framing).rate;
    row_follow(delay->quadrature, rate, quadrature, BODY_BINS);
    delay->weight += rate * (weight - delay->weight);
}

/// From 0 for no delay to 1 for a clear one: the peak of a sine transform, by Clenshaw's
/// recurrence.
VECTORISED static float delay_certainty(const StereoDelay* delay)
{
    ROW cosine[LAGS];
    ROW sine[LAGS];
    ROW last[LAGS] = {0};
    ROW before[LAGS] = {0};
    row_spiral(cosine, sine, 1.0f, (float)M_PI / LAGS, LAGS);
    for (size_t bin = BODY_BINS - 1; bin > 0; --bin) {
        EACH (lag, LAGS) {
            const float next =
                delay->quadrature[bin] + 2.0f * cosine[lag] * last[lag] - before[lag];
            before[lag] = last[lag];
            last[lag] = next;
        }
    }
    float peak = 0.0f;
    for (size_t lag = FIRST_LAG; lag < LAGS; ++lag) {
        peak = larger(peak, fabsf(last[lag] * sine[lag]));
    }
    // Each of two equal channels has half of the power, and a squared sine has a mean of one half.
    return ramp(4.0f * peak, delay->weight, OF_DELAY);
}

/// Fades the cells of `vocal` that are not the lead's.
VECTORISED static void take_only_the_lead(StereoDelay* delay, const Framing* framing,
                                          const float* steering, float* vocal)
{
    const size_t bins = framing->stride;
    Powers powers = {0};
    for (size_t at = 0; at < framing->frame_floats; at += bins) {
        row_add_product(powers.all, 1.0f, vocal + at, vocal + at, bins);
    }
    listen_at(&powers, framing, steering, 0.0f, vocal);
    listen_at(&powers, framing, steering, BACKING_IN_PLACE, vocal);
    delay_learn(delay, framing, powers.all, vocal);

    const float delayed = delay_certainty(delay);
    ROW gains[MAX_BINS];
    EACH (i, bins) {
        const float plain = lead_share(powers.on_axis[i], powers.all[i], LEAD_SPREAD);
        const float wide = lead_share(powers.by_level[i], powers.all[i], DELAYED_LEAD_SPREAD);
        gains[i] = plain + delayed * (wide - plain);
    }
    for (size_t at = 0; at < framing->frame_floats; at += bins) {
        row_multiply(vocal + at, gains, vocal + at, bins);
    }
}

// The gate mutes the vocal in channels that have no voice, such as left and right when the voice is
// in the centre of 5.1. It closes where the vocal is weak compared with both the loudest channel's
// vocal and the channel's own input.

static const float GATE_SECONDS = 0.25f;
static const Thresholds OF_LOUDEST = {0.04f, 0.12f};
static const Thresholds OF_INPUT = {0.3f, 0.6f};

/// The means start afresh when their power is this many times the frame's. A far louder scene
/// before a cut would otherwise hold the gate as it was for seconds.
static const float GATE_FALL = 50.0f;

/// Fades channels of the frame `vocal`, which was taken from the frame `input`. `depth` runs from
/// 0, for no change, to 1.
static void channel_gate_apply(ChannelGate* gate, const Framing* framing, const float* input,
                               float depth, float* vocal)
{
    const size_t size = (size_t)2 * framing->stride;
    const float share = forgetting_over(GATE_SECONDS, framing).rate;
    const float past = row_sum(gate->input, framing->channels);
    const float present = row_dot(input, input, framing->frame_floats);
    const float kept = past > GATE_FALL * present ? 0.0f : 1.0f - share;
    float loudest = 0.0f;
    for (size_t c = 0; c < framing->channels; ++c) {
        const float heard = row_dot(input + c * size, input + c * size, size);
        const float taken = row_dot(vocal + c * size, vocal + c * size, size);
        gate->input[c] = kept * gate->input[c] + share * heard;
        gate->vocal[c] = kept * gate->vocal[c] + share * taken;
        loudest = larger(loudest, gate->vocal[c]);
    }
    for (size_t c = 0; c < framing->channels; ++c) {
        const float open = larger(ramp(gate->vocal[c], loudest, OF_LOUDEST),
                                  ramp(gate->vocal[c], gate->input[c], OF_INPUT));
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
    row_follow(off_axis, 1.0f - network_focus(controls), beam, framing->stride);
    vocal_from_odds((BinOdds){beam, off_axis, frame->steering}, framing, controls, frame->residual,
                    vocal);
    if (framing->channels == 1) {
        return;
    }
    const float depth = voice_focus(controls);
    if (controls->harmonies == UNSING_HARMONIES_KEEP) {
        take_only_the_lead(&focus->delay, framing, frame->steering, vocal);
    }
    wiener_refine(&focus->wiener, framing, frame->residual, depth, vocal);
    channel_gate_apply(&focus->gate, framing, frame->mixture, depth, vocal);
}
