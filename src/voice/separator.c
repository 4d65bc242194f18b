// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/separator.h"

#include "voice/focus.h"
#include "voice/foreground.h"
#include "voice/mask.h"
#include "voice/network/network.h"

#include <stdlib.h>

// The target Voice. The network judges the mixture, whether or not the song repeats. What the
// repeats predict only refines that judgement.

static const float SPARSITY_ODDS = -2.0f; ///< Log-odds for each unit of log sparsity

/// The controls for the backing that goes into the history, which must not depend on the user's.
static const VoiceControls FAITHFUL = {
    .strength = FAITHFUL_STRENGTH, .low_cut = DEFAULT_LOW_CUT, .high_cut = DEFAULT_HIGH_CUT};

typedef struct {
    Features features;
    Focus focus;
    Postfilter postfilter;
    Leveller leveller;
    Network network;
    const Prediction* prediction; ///< Of the frame that was last due, or NULL
    float* residual;              ///< A frame of scratch
} Voice;

static void voice_init(Voice* voice, const Framing* framing, Arena* arena)
{
    leveller_init(&voice->leveller, framing, arena);
    features_init(&voice->features, framing, arena);
    network_init(&voice->network, framing, arena);
    focus_init(&voice->focus, framing, arena);
    voice->residual = arena_cleared(arena, framing->frame_floats);
    postfilter_init(&voice->postfilter, framing, NULL);
}

static void take_vocal(const Voice* voice, const Framing* framing, const VoiceControls* controls,
                       const Odds* odds, const float* frame, float* vocal)
{
    ROW beam[MAX_BINS];
    ROW off_axis[MAX_BINS];
    bins_from_bands(beam, odds->beam, framing);
    bins_from_bands(off_axis, odds->off_axis, framing);
    vocal_from_odds((BinOdds){beam, off_axis, voice->features.steering}, framing, controls, frame,
                    vocal);
}

/// Runs the network on the newest frame, and feeds its first guess back to the features. The final
/// odds are those of the frame that is due: the one `lookahead` frames older.
static void voice_listen(Voice* voice, const Models* models, const Framing* framing,
                         const VoiceControls* controls, const float* frame, Odds* odds)
{
    const Spectrum* spectrum = &voice->leveller.spectrum;
    leveller_update(&voice->leveller, framing, frame);
    features_extract(&voice->features, framing, controls, spectrum,
                     network_next_input(&voice->network));
    network_step(&voice->network, models, controls->live_delay, odds);
    features_learn(&voice->features, framing, controls, spectrum, odds->guess);
}

/// Subtracts the predicted backing from `due`, and returns the residual, or `due` itself if there
/// is no prediction. Adjusts `odds` to suit, and updates the repeats. `vocal` is scratch.
static const float* voice_use_repeats(Voice* voice, Repeats* repeats, const Framing* framing,
                                      const VoiceControls* controls, const float* due,
                                      uint64_t position, Odds* odds, float* vocal)
{
    ROW shares[INDEX_BINS];
    row_logistic(shares, odds->beam, INDEX_BINS);
    const float* residual = due;
    voice->prediction = repeats_predict(repeats, framing, position);
    if (voice->prediction) {
        postfilter_apply(&voice->postfilter, framing, voice->features.steering, due, position,
                         voice->prediction, odds, voice->residual);
        residual = voice->residual;
    }
    take_vocal(voice, framing, &FAITHFUL, odds, residual, vocal);
    repeats_learn(repeats, framing, controls, due, vocal, shares);
    return residual;
}

/// Takes `vocal` from `residual`, which is the frame `due` less any backing that was predicted.
static void voice_take(Voice* voice, const Framing* framing, const VoiceControls* controls,
                       const float* due, const float* residual, Odds* odds, float* vocal)
{
    // `sparsity` scales lambda, which amounts to changing the prior odds of voice. Shift the
    // network's odds likewise.
    const float prior = SPARSITY_ODDS * logf(controls->sparsity);
    row_shift(odds->beam, prior, BANDS);
    row_shift(odds->off_axis, prior, BANDS);

    const JudgedFrame judged = {due, residual, odds->beam, odds->off_axis,
                                voice->features.steering};
    focus_take_vocal(&voice->focus, framing, controls, &judged, vocal);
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
    Models models[SCENE_COUNT];
    Ring frames;           ///< Those whose masks are to come
    uint64_t* positions;   ///< Of those frames, slot by slot; 0 for an empty slot
    float* vocal;          ///< A frame
    uint32_t frames_owed;  ///< Steps until the last frame with sound in it has had its mask
    uint32_t voice_warmup; ///< Steps until the voice's masks are of frames that it has seen
    bool voice_running;
    bool foreground_running;
};

Separator* separator_new(const Framing* framing, const Models* models)
{
    Arena arena = {0};
    Separator* separator = arena_kept(&arena, 1, sizeof(Separator));
    if (!separator) {
        return NULL;
    }
    separator->frames = ring_new(framing->lookahead + 1, framing->frame_floats, &arena);
    separator->positions = arena_kept(&arena, framing->lookahead + 1, sizeof(uint64_t));
    separator->vocal = arena_cleared(&arena, framing->frame_floats);
    separator->arena = arena;
    separator->framing = *framing;
    bool fits = true;
    for (UnsingScene scene = UNSING_SCENE_MUSIC; scene <= UNSING_SCENE_SPEECH; ++scene) {
        if (models) {
            separator->models[scene] = *models;
        } else {
            fits &= models_init(&separator->models[scene], framing->mode, scene);
        }
    }
    voice_init(&separator->fresh_voice, framing, &separator->voice_arena);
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

void separator_set_postfilter(Separator* separator, const Weight* weights)
{
    postfilter_init(&separator->fresh_voice.postfilter, &separator->framing, weights);
}

Workings separator_workings(const Separator* separator)
{
    const Voice* voice = &separator->voice;
    return (Workings){&voice->features, separator->vocal, voice->prediction, &voice->postfilter};
}

void separator_reset(Separator* separator)
{
    arena_clear(&separator->arena);
    memset(separator->positions, 0, separator->frames.length * sizeof(uint64_t));
    separator->frames_owed = 0;
    separator->voice_running = false;
    separator->foreground_running = false;
}

// Each target starts afresh when it is chosen. After a change to Voice, Foreground goes on making
// the masks until Voice's look-ahead has filled.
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

const float* separator_step(Separator* separator, Repeats* repeats, const float* frame,
                            uint64_t position, const VoiceControls* controls, float* mask)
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

    floats_copy(ring_turn(&separator->frames), frame, framing->frame_floats);
    const float* due = ring_oldest(&separator->frames);
    separator->positions[separator->frames.newest] = position;
    const uint64_t due_position =
        separator->positions[(separator->frames.newest + 1) % separator->frames.length];
    float* vocal = separator->vocal;
    const bool uses_repeats = controls->repeats && due_position > 0;
    follow_target(separator, controls->target);
    if (separator->voice_running) {
        Voice* voice = &separator->voice;
        Odds odds;
        voice_listen(voice, &separator->models[controls->scene], framing, controls, frame, &odds);
        const float* residual = uses_repeats ? voice_use_repeats(voice, repeats, framing, controls,
                                                                 due, due_position, &odds, vocal)
                                             : due;
        voice_take(voice, framing, controls, due, residual, &odds, vocal);
    }
    if (separator->foreground_running) {
        // While both targets run, the repeats are the voice's.
        foreground_step(&separator->foreground,
                        uses_repeats && !separator->voice_running ? repeats : NULL, framing,
                        controls, due, due_position, vocal);
    }
    floats_copy(mask, vocal, framing->frame_floats);
    mask_from_vocal(mask, framing, due);
    if (!isfinite(row_sum(mask, framing->frame_floats))) {
        separator_reset(separator); // Or the memories would keep the fault for ever
        if (controls->repeats) {
            repeats_reset(repeats);
        }
        floats_clear(mask, framing->frame_floats);
    }
    return due;
}
