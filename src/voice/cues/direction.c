// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/cues/direction.h"

#include "voice/curves.h"

/// A channel's traits in one cell: its phase against the channel before, and its share of power.
enum { PHASE_RE, PHASE_IM, POWER, TRAITS };

enum { DELAYS = 128, BAND_BINS = 8 };

static const float DELAY_STEP_SECONDS = 6e-6f;
static const float MEMORY_SECONDS = 15.0f;
static const float SEARCH_EVERY_SECONDS = 0.1f;
static const float SEARCH_TOP_HZ = 15000.0f;
static const float POLARITY_TOP_HZ = 320.0f; ///< No delay in reach turns the phase far below this

// How much of the traits of all cells to take from those of the voice's, which are never pure.
static const float PHASE_CONTRAST = 0.92f;
static const float POWER_CONTRAST = 0.45f;

/// Until a voice is heard it is taken to be where the music is on average, with no delays.
static const float PRIOR_EVIDENCE = 0.002f;

// A voice has moved, or another has answered, when this much of its power has changed channels.
// A trace of evidence must do, since the network is slow to believe in a voice outside the beam.
static const float MOVED_SHARE = 0.22f;
static const float LATELY_SECONDS = 0.05f;
static const float LEAST_EVIDENCE = 0.0002f * BODY_BINS;
static const float SEARCH_SOON_SECONDS = 0.025f;

static size_t band_count(const VoiceLayout* layout)
{
    return (size_t)smaller(SEARCH_TOP_HZ / layout->bin_hz, (float)layout->stride) / BAND_BINS;
}

/// gain * e^(i step k) for k below `count`, a multiple of FLOATS_PER_VECTOR.
VECTORISED static void spiral(float* re, float* im, float gain, float step, size_t count)
{
    const float step_re = cosf(step);
    const float step_im = sinf(step);
    re[0] = gain;
    im[0] = 0.0f;
    for (size_t k = 1; k < FLOATS_PER_VECTOR; ++k) {
        re[k] = re[k - 1] * step_re - im[k - 1] * step_im;
        im[k] = re[k - 1] * step_im + im[k - 1] * step_re;
    }
    const float leap_re = cosf(FLOATS_PER_VECTOR * step);
    const float leap_im = sinf(FLOATS_PER_VECTOR * step);
    for (size_t k = 0; k + FLOATS_PER_VECTOR < count; k += FLOATS_PER_VECTOR) {
        EACH (i, FLOATS_PER_VECTOR) {
            re[k + FLOATS_PER_VECTOR + i] = re[k + i] * leap_re - im[k + i] * leap_im;
            im[k + FLOATS_PER_VECTOR + i] = re[k + i] * leap_im + im[k + i] * leap_re;
        }
    }
}

void direction_init(Direction* direction, const VoiceLayout* layout, Arena* arena)
{
    const size_t traits = (size_t)TRAITS * layout->channels * layout->stride;
    *direction = (Direction){
        .steering = arena_floats(arena, layout->frame_floats),
        .voice = arena_floats(arena, traits),
        .all = arena_floats(arena, traits),
        .evidence = arena_floats(arena, layout->stride),
        .turns = arena_uncleared(arena, band_count(layout) * 2 * DELAYS),
        .forgetting = forgetting_over(MEMORY_SECONDS, layout),
        .lately_rate = forgetting_over(LATELY_SECONDS, layout).rate,
    };
    for (size_t band = 0; direction->turns && band < band_count(layout); ++band) {
        const float hz = ((float)(band * BAND_BINS) + 0.5f * (BAND_BINS - 1)) * layout->bin_hz;
        float* turns = direction->turns + band * 2 * DELAYS;
        spiral(turns, turns + DELAYS, 1.0f, 2.0f * (float)M_PI * hz * DELAY_STEP_SECONDS, DELAYS);
    }
}

VECTORISED static void gather(Direction* direction, const VoiceLayout* layout, size_t channel,
                              const Spectrum* spectrum, const float* evidence, float share)
{
    const size_t bins = layout->stride;
    const float* a = spectrum->cells + 2 * channel * bins;
    const float* b = channel ? a - 2 * bins : a;
    const float* magnitude = spectrum->magnitude;
    ROW traits[TRAITS][MAX_BINS];
    EACH (i, bins) {
        const float re = a[i] * b[i] + a[bins + i] * b[bins + i];
        const float im = a[bins + i] * b[i] - a[i] * b[bins + i];
        const float scale = 1.0f / (modulus(re, im) + TINY * TINY);
        traits[PHASE_RE][i] = scale * re;
        traits[PHASE_IM][i] = scale * im;
        traits[POWER][i] = power_of(a[i], a[bins + i]) / power_of(magnitude[i], TINY);
    }
    for (size_t trait = channel ? PHASE_RE : POWER; trait < TRAITS; ++trait) {
        float* voice = direction->voice + (channel * TRAITS + trait) * bins;
        float* all = direction->all + (channel * TRAITS + trait) * bins;
        EACH (i, bins) {
            voice[i] += share * (evidence[i] * traits[trait][i] - voice[i]);
            all[i] += share * (traits[trait][i] - all[i]);
        }
    }
    const float power = row_dot(evidence, traits[POWER], BODY_BINS);
    direction->lately[channel] += direction->lately_rate * (power - direction->lately[channel]);
}

/// What sets one trait of the voice apart, in each bin.
static void contrast_of(const Direction* direction, size_t bins, size_t channel, size_t trait,
                        float* contrast)
{
    const size_t at = (channel * TRAITS + trait) * bins;
    floats_copy(contrast, direction->voice + at, bins);
    row_add_product(contrast, trait == POWER ? -POWER_CONTRAST : -PHASE_CONTRAST,
                    direction->evidence, direction->all + at, bins);
}

/// -1 if the channel is wired the other way round from the one before, else 1.
static float polarity_of(const Direction* direction, const VoiceLayout* layout, size_t channel)
{
    const size_t count = (size_t)(POLARITY_TOP_HZ / layout->bin_hz);
    const float* agreement = direction->voice + (channel * TRAITS + PHASE_RE) * layout->stride;
    return row_sum(agreement, count) < 0.0f ? -1.0f : 1.0f;
}

/// The seconds by which the voice reaches the channel earlier than the one before: the peak of a
/// phase-only cross-correlation, whose even and odd parts serve both signs at once.
VECTORISED static float lead_of(const Direction* direction, const VoiceLayout* layout,
                                size_t channel, float polarity)
{
    ROW parts[2][DELAYS] = {{0}};
    ROW contrast[MAX_BINS];
    parts[0][0] = PRIOR_EVIDENCE * BODY_BINS;
    for (size_t part = PHASE_RE; part <= PHASE_IM; ++part) {
        contrast_of(direction, layout->stride, channel, part, contrast);
        for (size_t band = 0; band < band_count(layout); ++band) {
            const float sum = polarity * row_sum(contrast + band * BAND_BINS, BAND_BINS);
            const float* turns = direction->turns + (2 * band + part) * DELAYS;
            EACH (k, DELAYS) {
                parts[part][k] += sum * turns[k];
            }
        }
    }
    size_t best = 0;
    for (size_t k = 1; k < DELAYS; ++k) {
        if (parts[0][k] + fabsf(parts[1][k]) > parts[0][best] + fabsf(parts[1][best])) {
            best = k;
        }
    }
    return copysignf((float)best * DELAY_STEP_SECONDS, parts[1][best]);
}

static void steer(Direction* direction, const VoiceLayout* layout)
{
    ROW contrast[MAX_BINS];
    float powers[UNSING_MAX_CHANNELS];
    for (size_t c = 0; c < layout->channels; ++c) {
        contrast_of(direction, layout->stride, c, POWER, contrast);
        row_add(contrast, PRIOR_EVIDENCE, direction->all + (c * TRAITS + POWER) * layout->stride,
                BODY_BINS);
        powers[c] = larger(row_sum(contrast, BODY_BINS), 0.0f) + TINY * TINY;
    }
    const float total = row_sum(powers, layout->channels);
    float sign = 1.0f;
    float lead = 0.0f;
    for (size_t c = 0; c < layout->channels; ++c) {
        if (c > 0) {
            const float polarity = polarity_of(direction, layout, c);
            sign *= polarity;
            lead += lead_of(direction, layout, c, polarity);
        }
        float* re = direction->steering + 2 * c * layout->stride;
        spiral(re, re + layout->stride, sign * sqrtf(powers[c] / total),
               2.0f * (float)M_PI * layout->bin_hz * lead, layout->stride);
    }
}

static bool has_moved(const Direction* direction, const VoiceLayout* layout)
{
    const float lately = row_sum(direction->lately, layout->channels);
    if (lately < LEAST_EVIDENCE) {
        return false;
    }
    const float usual = row_sum(direction->evidence, BODY_BINS);
    float moved = 0.0f;
    for (size_t c = 0; c < layout->channels; ++c) {
        const float* powers = direction->voice + (c * TRAITS + POWER) * layout->stride;
        const float before = row_sum(powers, BODY_BINS) / (usual + TINY);
        moved += larger(direction->lately[c] / lately - before, 0.0f);
    }
    return moved > MOVED_SHARE;
}

void direction_update(Direction* direction, const VoiceLayout* layout, const Spectrum* spectrum,
                      const float* evidence)
{
    const float share = forgetting_next(&direction->forgetting);
    row_follow(direction->evidence, share, evidence, layout->stride);
    for (size_t c = 0; c < layout->channels; ++c) {
        gather(direction, layout, c, spectrum, evidence, share);
    }
}

const float* direction_steering(Direction* direction, const VoiceLayout* layout,
                                const Spectrum* spectrum)
{
    if (direction->forgetting.filled == 0.0f) {
        ROW evidence[MAX_BINS] = {0};
        row_shift(evidence, PRIOR_EVIDENCE, layout->stride);
        direction_update(direction, layout, spectrum, evidence);
    }
    if (has_moved(direction, layout)) {
        const uint32_t soon = voice_hops(layout, SEARCH_SOON_SECONDS);
        direction->frames_left = direction->frames_left < soon ? direction->frames_left : soon;
        direction->forgetting.filled =
            smaller(direction->forgetting.filled, SEARCH_EVERY_SECONDS / MEMORY_SECONDS);
    }
    if (direction->frames_left-- == 0) {
        direction->frames_left = voice_hops(layout, SEARCH_EVERY_SECONDS) - 1;
        steer(direction, layout);
    }
    return direction->steering;
}
