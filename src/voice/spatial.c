// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/spatial.h"

// The direction

/// What is measured of a channel in each cell, its "traits": the phase difference to the channel
/// before, as a unit complex number, and its share of the cell's power.
enum { PHASE_RE, PHASE_IM, POWER, TRAITS };

/// The search for a delay tries this many, on sums over bands of this many bins.
enum { DELAYS = 128, BAND_BINS = 8 };

static const float DELAY_STEP_SECONDS = 6e-6f;
static const float MEMORY_SECONDS = 15.0f;
static const float SEARCH_EVERY_SECONDS = 0.1f;
static const float SEARCH_TOP_HZ = 15000.0f;
static const float POLARITY_TOP_HZ = 320.0f; ///< No delay in reach turns the phase far below this

// The voice's cells hold some backing too. To cancel it, the mean traits of all cells, times these
// factors, are subtracted from the mean traits of the voice's cells.
static const float PHASE_CONTRAST = 0.92f;
static const float POWER_CONTRAST = 0.45f;

/// Until a voice is heard it is taken to be where the music is on average, with no delays.
static const float PRIOR_EVIDENCE = 0.002f;

// A voice has moved, or another has answered, when this much of its power has changed channels.
// LEAST_EVIDENCE is low, since the network at first gives low odds to a voice outside the beam.
static const float MOVED_SHARE = 0.22f;
static const float MOVE_SECONDS = 0.05f;
static const float LEAST_EVIDENCE = 0.0002f * BODY_BINS;
static const float SEARCH_SOON_SECONDS = 0.025f;

static size_t band_count(const Framing* framing)
{
    return (size_t)smaller(SEARCH_TOP_HZ / framing->bin_hz, (float)framing->stride) / BAND_BINS;
}

void direction_init(Direction* direction, const Framing* framing, Arena* arena)
{
    const size_t traits = (size_t)TRAITS * framing->channels * framing->stride;
    *direction = (Direction){
        .steering = arena_cleared(arena, framing->frame_floats),
        .voice = arena_cleared(arena, traits),
        .all = arena_cleared(arena, traits),
        .evidence = arena_cleared(arena, framing->stride),
        .turns = arena_kept(arena, band_count(framing) * 2 * DELAYS, sizeof(float)),
        .forgetting = forgetting_over(MEMORY_SECONDS, framing),
        .recent_rate = forgetting_over(MOVE_SECONDS, framing).rate,
    };
    for (size_t band = 0; direction->turns && band < band_count(framing); ++band) {
        const float hz = ((float)(band * BAND_BINS) + 0.5f * (BAND_BINS - 1)) * framing->bin_hz;
        float* turns = direction->turns + band * 2 * DELAYS;
        row_spiral(turns, turns + DELAYS, 1.0f, 2.0f * (float)M_PI * hz * DELAY_STEP_SECONDS,
                   DELAYS);
    }
}

VECTORISED static void gather(Direction* direction, const Framing* framing, size_t channel,
                              const Spectrum* spectrum, const float* evidence, float share)
{
    const size_t bins = framing->stride;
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
    direction->recent[channel] += direction->recent_rate * (power - direction->recent[channel]);
}

/// One trait of the voice in each bin, with the backing's part subtracted.
static void contrast_of(const Direction* direction, size_t bins, size_t channel, size_t trait,
                        float* contrast)
{
    const size_t at = (channel * TRAITS + trait) * bins;
    floats_copy(contrast, direction->voice + at, bins);
    row_add_product(contrast, trait == POWER ? -POWER_CONTRAST : -PHASE_CONTRAST,
                    direction->evidence, direction->all + at, bins);
}

/// -1 if the channel is wired the other way round from the one before, else 1.
static float polarity_of(const Direction* direction, const Framing* framing, size_t channel)
{
    const size_t count = (size_t)(POLARITY_TOP_HZ / framing->bin_hz);
    const float* agreement = direction->voice + (channel * TRAITS + PHASE_RE) * framing->stride;
    return row_sum(agreement, count) < 0.0f ? -1.0f : 1.0f;
}

/// The seconds by which the voice reaches the channel earlier than the one before: the peak of a
/// phase-only cross-correlation, whose even and odd parts serve both signs at once.
VECTORISED static float lead_of(const Direction* direction, const Framing* framing, size_t channel,
                                float polarity)
{
    ROW parts[2][DELAYS] = {{0}};
    ROW contrast[MAX_BINS];
    parts[0][0] = PRIOR_EVIDENCE * BODY_BINS;
    for (size_t part = PHASE_RE; part <= PHASE_IM; ++part) {
        contrast_of(direction, framing->stride, channel, part, contrast);
        for (size_t band = 0; band < band_count(framing); ++band) {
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

/// Makes the steering vectors from the gain, the polarity and the delay of each channel.
static void steer(Direction* direction, const Framing* framing)
{
    ROW contrast[MAX_BINS];
    float powers[UNSING_MAX_CHANNELS];
    for (size_t c = 0; c < framing->channels; ++c) {
        contrast_of(direction, framing->stride, c, POWER, contrast);
        row_add(contrast, PRIOR_EVIDENCE, direction->all + (c * TRAITS + POWER) * framing->stride,
                BODY_BINS);
        powers[c] = larger(row_sum(contrast, BODY_BINS), 0.0f) + TINY * TINY;
    }
    const float total = row_sum(powers, framing->channels);
    float sign = 1.0f;
    float lead = 0.0f;
    for (size_t c = 0; c < framing->channels; ++c) {
        if (c > 0) {
            const float polarity = polarity_of(direction, framing, c);
            sign *= polarity;
            lead += lead_of(direction, framing, c, polarity);
        }
        float* re = direction->steering + 2 * c * framing->stride;
        row_spiral(re, re + framing->stride, sign * sqrtf(powers[c] / total),
                   2.0f * (float)M_PI * framing->bin_hz * lead, framing->stride);
    }
}

/// Compares how the voice's power is shared among the channels now with how it usually is.
static bool has_moved(const Direction* direction, const Framing* framing)
{
    const float recent = row_sum(direction->recent, framing->channels);
    if (recent < LEAST_EVIDENCE) {
        return false;
    }
    const float usual = row_sum(direction->evidence, BODY_BINS);
    float moved = 0.0f;
    for (size_t c = 0; c < framing->channels; ++c) {
        const float* powers = direction->voice + (c * TRAITS + POWER) * framing->stride;
        const float before = row_sum(powers, BODY_BINS) / (usual + TINY);
        moved += larger(direction->recent[c] / recent - before, 0.0f);
    }
    return moved > MOVED_SHARE;
}

void direction_update(Direction* direction, const Framing* framing, const Spectrum* spectrum,
                      const float* evidence)
{
    const float share = forgetting_next(&direction->forgetting);
    row_follow(direction->evidence, share, evidence, framing->stride);
    for (size_t c = 0; c < framing->channels; ++c) {
        gather(direction, framing, c, spectrum, evidence, share);
    }
}

const float* direction_steering(Direction* direction, const Framing* framing,
                                const Spectrum* spectrum)
{
    if (direction->forgetting.filled == 0.0f) {
        ROW evidence[MAX_BINS] = {0};
        row_shift(evidence, PRIOR_EVIDENCE, framing->stride);
        direction_update(direction, framing, spectrum, evidence);
    }
    if (has_moved(direction, framing)) {
        const uint32_t soon = framing_hops(framing, SEARCH_SOON_SECONDS);
        direction->frames_left = direction->frames_left < soon ? direction->frames_left : soon;
        direction->forgetting.filled =
            smaller(direction->forgetting.filled, SEARCH_EVERY_SECONDS / MEMORY_SECONDS);
    }
    if (direction->frames_left-- == 0) {
        direction->frames_left = framing_hops(framing, SEARCH_EVERY_SECONDS) - 1;
        steer(direction, framing);
    }
    return direction->steering;
}

// The beam and its canceller

static const float RECENT_SECONDS = 0.02f;
static const float CANCELLER_SECONDS = 0.22f; ///< For the power that its steps are divided by
static const float CANCELLER_RATE = 4.0f;     ///< Its step size, per second
static const float CANCELLER_LEAK = 0.03f;    ///< Per second, so that unused weights cannot drift

/// Off-axis power below this share of a cell's is too faint to adapt to at the full step.
static const float CANCELLER_FLOOR = 0.003f;

// Shares of a band's power, which keep the logarithms of the two results within bounds.
static const float BEAM_FLOOR = 0.05f;
static const float BEAM_CEILING = 1.5f;
static const float OFF_AXIS_FLOOR = 0.01f;

void place_init(Place* place, const Framing* framing, Arena* arena)
{
    const size_t bins = framing->stride;
    *place = (Place){
        .beam = arena_cleared(arena, 2 * bins),
        .off_axis_cells = arena_cleared(arena, framing->frame_floats),
        .off_axis_power = arena_cleared(arena, bins),
        .canceller = arena_cleared(arena, framing->frame_floats),
        .canceller_power = arena_cleared(arena, bins),
        .recent_forgetting = forgetting_over(RECENT_SECONDS, framing),
        .canceller_forgetting = forgetting_over(CANCELLER_SECONDS, framing),
    };
}

VECTORISED static void form_beam(Place* place, const Framing* framing, const float* cells,
                                 const float* steering, float* beam_power)
{
    const size_t bins = framing->stride;
    float* beam = place->beam;
    float* off_axis_power = place->off_axis_power;
    floats_clear(beam, 2 * bins);
    floats_clear(off_axis_power, bins);
    beam_add(beam, 1.0f, steering, cells, framing);
    for (size_t c = 0; c < framing->channels; ++c) {
        const float* d = steering + 2 * c * bins;
        const float* x = cells + 2 * c * bins;
        float* off_axis = place->off_axis_cells + 2 * c * bins;
        EACH (i, bins) {
            off_axis[i] = x[i] - d[i] * beam[i] + d[bins + i] * beam[bins + i];
            off_axis[bins + i] = x[bins + i] - d[i] * beam[bins + i] - d[bins + i] * beam[i];
            off_axis_power[i] += power_of(off_axis[i], off_axis[bins + i]);
        }
    }
    beam_add(beam, -1.0f, place->canceller, place->off_axis_cells, framing);
    EACH (i, bins) {
        beam_power[i] = power_of(beam[i], beam[bins + i]);
    }
}

/// Makes the two results from the powers in each band.
VECTORISED static void compare(Place* place, const float* all, const float* beam,
                               const float* off_axis)
{
    const float share = forgetting_next(&place->recent_forgetting);
    EACH (i, BANDS) {
        place->recent_all[i] += share * (all[i] - place->recent_all[i]);
        place->recent_beam[i] += share * (beam[i] - place->recent_beam[i]);
        const float in_beam =
            (place->recent_beam[i] + FAINT * FAINT) / (place->recent_all[i] + FAINT * FAINT);
        place->on_axis[i] =
            quick_log((smaller(in_beam, BEAM_CEILING) + BEAM_FLOOR) / (1.0f + BEAM_FLOOR));
        place->off_axis[i] =
            quick_log(1.0f + off_axis[i] / (OFF_AXIS_FLOOR * (all[i] + FAINT * FAINT)));
    }
}

void place_listen(Place* place, const Framing* framing, const Spectrum* spectrum,
                  const float* steering)
{
    ROW power[MAX_BINS];
    ROW all[BANDS];
    ROW beam[BANDS];
    ROW off_axis[BANDS];
    form_beam(place, framing, spectrum->cells, steering, power);
    bands_from_bins(beam, power, framing);
    bands_from_bins(off_axis, place->off_axis_power, framing);
    row_multiply(power, spectrum->magnitude, spectrum->magnitude, framing->stride);
    bands_from_bins(all, power, framing);
    compare(place, all, beam, off_axis);
}

// One step of normalised least mean squares.
VECTORISED static void adapt(const Place* place, const Framing* framing, const float* magnitude,
                             const float* guess, float share)
{
    float* mean_power = place->canceller_power;
    const float* off_axis_power = place->off_axis_power;
    const size_t bins = framing->stride;
    const float rate = CANCELLER_RATE * framing->hop_seconds;
    const float kept = 1.0f - CANCELLER_LEAK * framing->hop_seconds;
    ROW step[MAX_BINS];
    EACH (i, bins) {
        const float backing = 1.0f - guess[i];
        const float power = off_axis_power[i] + CANCELLER_FLOOR * magnitude[i] * magnitude[i];
        mean_power[i] += share * (power - mean_power[i]);
        step[i] = rate * backing * backing / (mean_power[i] + power + TINY * TINY);
    }
    for (size_t c = 0; c < framing->channels; ++c) {
        const float* r = place->off_axis_cells + 2 * c * bins;
        const float* y = place->beam;
        float* w = place->canceller + 2 * c * bins;
        EACH (i, bins) {
            w[i] = kept * w[i] + step[i] * (y[i] * r[i] + y[bins + i] * r[bins + i]);
            w[bins + i] = kept * w[bins + i] + step[i] * (y[i] * r[bins + i] - y[bins + i] * r[i]);
        }
    }
}

void place_adapt(Place* place, const Framing* framing, const Spectrum* spectrum, const float* guess)
{
    const float share = forgetting_next(&place->canceller_forgetting);
    adapt(place, framing, spectrum->magnitude, guess, share);
}
