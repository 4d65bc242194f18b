// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/voice_finder.h"

#include "voice/verdict.h"

#include <math.h>

static const float SPARSITY_ODDS = -2.0f; ///< Log-odds for each unit of log sparsity

bool voice_finder_init(VoiceFinder* finder, const VoiceLayout* layout, const Models* models)
{
    finder->layout = layout;
    finder->models = *models;
    finder->arena = (Arena){0};
    leveller_init(&finder->fresh.leveller, layout, &finder->arena);
    features_init(&finder->fresh.features, layout, &finder->arena);
    network_init(&finder->fresh.network, layout, &finder->models, &finder->arena);
    if (layout->channels > 1) {
        wiener_init(&finder->fresh.wiener, layout, &finder->arena);
    }
    finder->fresh.gate = (ChannelGate){0};
    finder->stages = finder->fresh;
    return !finder->arena.failed;
}

void voice_finder_destroy(VoiceFinder* finder)
{
    pursuit_destroy(&finder->fresh.features.pursuit);
    arena_destroy(&finder->arena);
}

void voice_finder_reset(VoiceFinder* finder)
{
    finder->stages = finder->fresh;
    arena_clear(&finder->arena);
    pursuit_reset(&finder->stages.features.pursuit);
}

static void take_vocal(const VoiceFinder* finder, const VoiceControls* controls, Odds* odds,
                       const float* frame, float* vocal)
{
    const VoiceLayout* layout = finder->layout;

    // A factor on lambda stands for other prior odds, so the verdict takes those too.
    const float prior = SPARSITY_ODDS * logf(controls->sparsity);
    row_shift(odds->beam, prior, BANDS);
    row_shift(odds->rest, prior, BANDS);

    // Focus scales how much less what comes from elsewhere is believed.
    row_follow(odds->rest, 1.0f - controls->focus / 50.0f, odds->beam, BANDS);

    ROW beam[MAX_BINS];
    ROW rest[MAX_BINS];
    bins_from_bands(beam, odds->beam, layout);
    bins_from_bands(rest, odds->rest, layout);
    const Verdict verdict = {beam, rest, finder->stages.features.steering};
    verdict_apply(verdict, layout, controls, frame, vocal);
}

void voice_finder_step(VoiceFinder* finder, const float* frame, const float* due,
                       const VoiceControls* controls, float* vocal)
{
    const VoiceLayout* layout = finder->layout;
    struct VoiceStages* stages = &finder->stages;
    const Spectrum* spectrum = &stages->leveller.spectrum;
    Odds odds;
    leveller_update(&stages->leveller, layout, frame);
    features_extract(&stages->features, layout, controls, spectrum);
    network_step(&stages->network, stages->features.values[0], &odds);
    features_learn(&stages->features, layout, controls, spectrum, odds.guess);
    take_vocal(finder, controls, &odds, due, vocal);
    if (layout->channels > 1) {
        wiener_refine(&stages->wiener, layout, due, voice_trust(controls), vocal);
        channel_gate_apply(&stages->gate, layout, due, voice_trust(controls), vocal);
    }
}
