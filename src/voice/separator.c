// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/separator.h"

#include "voice/mask.h"
#include "voice/network/network.h"
#include "voice/wiener.h"

#include <stdlib.h>

// The target Voice: the cues, the solver and the network in their loop

static const float SPARSITY_ODDS = -2.0f; ///< Log-odds for each unit of log sparsity

typedef struct {
    Leveller leveller;
    Features features;
    Network network;
    Wiener wiener; ///< For two channels or more, like the gate
    ChannelGate gate;
} Voice;

static void voice_init(Voice* voice, const Framing* framing, const Models* models, Arena* arena)
{
    leveller_init(&voice->leveller, framing, arena);
    features_init(&voice->features, framing, arena);
    network_init(&voice->network, framing, models, arena);
    if (framing->channels > 1) {
        wiener_init(&voice->wiener, framing, arena);
    }
}

static void take_vocal(const Voice* voice, const Framing* framing, const VoiceControls* controls,
                       Odds* odds, const float* frame, float* vocal)
{
    // A factor on lambda stands for other prior odds, so the mask takes those too.
    const float prior = SPARSITY_ODDS * logf(controls->sparsity);
    row_shift(odds->beam, prior, BANDS);
    row_shift(odds->rest, prior, BANDS);

    // Focus scales how much less what comes from elsewhere is believed.
    row_follow(odds->rest, 1.0f - controls->focus / 50.0f, odds->beam, BANDS);

    ROW beam[MAX_BINS];
    ROW rest[MAX_BINS];
    bins_from_bands(beam, odds->beam, framing);
    bins_from_bands(rest, odds->rest, framing);
    const BinOdds bin_odds = {beam, rest, voice->features.steering};
    vocal_from_odds(bin_odds, framing, controls, frame, vocal);
}

/// Takes a frame, and writes the vocal of `due`, the one that came `lookahead` frames before it.
static void voice_step(Voice* voice, const Framing* framing, const float* frame, const float* due,
                       const VoiceControls* controls, float* vocal)
{
    const Spectrum* spectrum = &voice->leveller.spectrum;
    Odds odds;
    leveller_update(&voice->leveller, framing, frame);
    features_extract(&voice->features, framing, controls, spectrum);
    network_step(&voice->network, voice->features.values[0], &odds);
    features_learn(&voice->features, framing, controls, spectrum, odds.guess);
    take_vocal(voice, framing, controls, &odds, due, vocal);
    if (framing->channels > 1) {
        wiener_refine(&voice->wiener, framing, due, voice_trust(controls), vocal);
        channel_gate_apply(&voice->gate, framing, due, voice_trust(controls), vocal);
    }
}

// The target Foreground: whatever the solver finds sparse against a low-rank background, with no
// idea of what a voice is. It needs no look-ahead.

enum {
    SOLVED_BINS = 352, ///< Up to about 8 kHz
    EDGE_BINS = 64,    ///< The highest of those, which the bins above them follow
    ITERATIONS = 2,
};

static const float LEAST_SHARE = 1e-4f; ///< Keeps the odds finite

typedef struct {
    Leveller leveller;

    /// Frames that overlap by more than half would look low-rank whatever they hold, so short hops
    /// take turns among several blocks.
    Decomposition decompositions[MAX_OVERSAMPLING];
    uint32_t turn;
    float* share; ///< Of foreground in each bin, smoothed over those turns
} Foreground;

static void foreground_init(Foreground* foreground, const Framing* framing, Arena* arena)
{
    const uint32_t rows = framing->stride < SOLVED_BINS ? framing->stride : SOLVED_BINS;
    leveller_init(&foreground->leveller, framing, arena);
    foreground->share = arena_floats(arena, framing->stride);
    for (size_t i = 0; i < framing->oversampling; ++i) {
        decomposition_init(&foreground->decompositions[i], framing, rows, arena);
    }
}

/// The solver's share, and above its rows the mean at their edge, fading to nothing at the top.
static void extend(float* share, const Decomposition* decomposition, const float* magnitude,
                   size_t bins)
{
    const size_t rows = decomposition->rows;
    const size_t edge = rows - EDGE_BINS;
    const float mean = row_dot(decomposition->share + edge, magnitude + edge, EDGE_BINS) /
                       (row_sum(magnitude + edge, EDGE_BINS) + TINY);
    floats_copy(share, decomposition->share, rows);
    for (size_t i = rows; i < bins; ++i) {
        share[i] = mean * (float)(MAX_BINS - i) / (float)(MAX_BINS - rows);
    }
}

VECTORISED static void odds_of(float* odds, const float* shares, size_t count)
{
    EACH (i, count) {
        odds[i] = quick_log((shares[i] + LEAST_SHARE) / (1.0f - shares[i] + LEAST_SHARE));
    }
}

static void foreground_step(Foreground* foreground, const Framing* framing, const float* frame,
                            const VoiceControls* controls, float* vocal)
{
    const Spectrum* spectrum = &foreground->leveller.spectrum;
    Decomposition* decomposition = &foreground->decompositions[foreground->turn];
    foreground->turn = (foreground->turn + 1) % framing->oversampling;
    leveller_update(&foreground->leveller, framing, frame);
    decomposition_update(decomposition, framing, controls, ITERATIONS, spectrum, NULL);

    ROW row[MAX_BINS];
    extend(row, decomposition, spectrum->magnitude, framing->stride);
    row_follow(foreground->share, 2.0f / (float)(framing->oversampling + 1), row, framing->stride);
    odds_of(row, foreground->share, framing->stride);
    vocal_from_odds((BinOdds){.beam = row}, framing, controls, frame, vocal);
}

// The choice between them

/// A target starts afresh when its arena is cleared and it is set back to its `fresh` copy.
struct Separator {
    Voice voice;
    Voice fresh_voice;
    Foreground foreground;
    Foreground fresh_foreground;
    Arena arena; ///< Holds the separator itself
    Arena voice_arena;
    Arena foreground_arena;
    Framing framing;
    Models models;
    float* frames; ///< A ring of those whose masks are to come
    uint32_t newest;
    uint32_t frames_owed;  ///< Steps until the last frame with sound in it has had its mask
    uint32_t voice_warmup; ///< Steps until the voice's masks are of frames that it has seen
    bool voice_running;
    bool foreground_running;
};

Separator* separator_new(const Framing* framing, const Models* models)
{
    Arena arena = {0};
    Separator* separator = arena_array(&arena, 1, sizeof(Separator));
    if (!separator) {
        return NULL;
    }
    separator->frames = arena_floats(&arena, (framing->lookahead + 1) * framing->frame_floats);
    separator->arena = arena;
    separator->framing = *framing;
    if (models) {
        separator->models = *models;
    }
    const bool fits = models || models_init(&separator->models, framing->mode);
    voice_init(&separator->fresh_voice, framing, &separator->models, &separator->voice_arena);
    foreground_init(&separator->fresh_foreground, framing, &separator->foreground_arena);
    if (!fits || arena.failed || separator->voice_arena.failed ||
        separator->foreground_arena.failed) {
        separator_free(separator);
        return NULL;
    }
    return separator;
}

void separator_free(Separator* separator)
{
    if (separator) {
        Arena own = separator->arena;
        arena_destroy(&separator->voice_arena);
        arena_destroy(&separator->foreground_arena);
        arena_destroy(&own);
    }
}

const Features* separator_features(const Separator* separator)
{
    return &separator->voice.features;
}

void separator_reset(Separator* separator)
{
    arena_clear(&separator->arena);
    separator->frames_owed = 0;
    separator->voice_running = false;
    separator->foreground_running = false;
}

/// Returns the frame whose mask is due.
static const float* delay(Separator* separator, const float* frame)
{
    const size_t size = separator->framing.frame_floats;
    floats_copy(separator->frames + separator->newest * size, frame, size);
    separator->newest = (separator->newest + 1) % (separator->framing.lookahead + 1);
    return separator->frames + separator->newest * size;
}

// Each target starts afresh when it is chosen. The foreground serves on through the look-ahead of
// the voice that replaces it.
static void follow_target(Separator* separator, UnsingTarget target)
{
    const bool wants_voice = target == UNSING_TARGET_VOICE;
    if (wants_voice && !separator->voice_running) {
        separator->voice = separator->fresh_voice;
        arena_clear(&separator->voice_arena);
        separator->voice_warmup = separator->foreground_running ? separator->framing.lookahead : 0;
    } else if (separator->voice_warmup > 0) {
        --separator->voice_warmup;
    }
    if (!wants_voice && !separator->foreground_running) {
        separator->foreground = separator->fresh_foreground;
        arena_clear(&separator->foreground_arena);
    }
    separator->voice_running = wants_voice;
    separator->foreground_running = !wants_voice || separator->voice_warmup > 0;
}

const float* separator_step(Separator* separator, const float* frame, const VoiceControls* controls,
                            float* mask)
{
    const Framing* framing = &separator->framing;
    const float power = row_dot(frame, frame, framing->frame_floats);
    if (!isfinite(power)) {
        separator_reset(separator);
    } else if (power > 0.0f) {
        separator->frames_owed = framing->lookahead + 1;
    }
    if (separator->frames_owed == 0) {
        floats_clear(mask, framing->frame_floats);
        return mask; // All zeros, as the frame that is due is
    }
    --separator->frames_owed;

    const float* due = delay(separator, frame);
    float* vocal = mask; // Divided in place below
    follow_target(separator, controls->target);
    if (separator->voice_running) {
        voice_step(&separator->voice, framing, frame, due, controls, vocal);
    }
    if (separator->foreground_running) {
        foreground_step(&separator->foreground, framing, due, controls, vocal);
    }
    mask_from_vocal(vocal, framing, due);
    if (!isfinite(row_sum(mask, framing->frame_floats))) {
        separator_reset(separator); // Or the memories would keep the fault for ever
        floats_clear(mask, framing->frame_floats);
    }
    return due;
}
