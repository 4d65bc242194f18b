// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/network.h"

#include "voice/network/tables.h"
#include "voice/rows.h"

enum { HEAD_FRAMES = 3 };

Models models_for(UnsingMode mode)
{
    const UnsingMode first = mode == UNSING_STUDIO ? UNSING_BALANCED : mode;
    Models models = {0};
    model_init(&models.first, first, weights_for(first));
    if (mode == UNSING_STUDIO) {
        model_init(&models.second, mode, weights_for(mode));
    }
    return models;
}

void network_init(Network* network, const VoiceLayout* layout, const Models* models, Arena* arena)
{
    *network = (Network){
        .mode = layout->mode,
        .recent = arena_floats(arena, (size_t)HEAD_FRAMES * PATCH_FLOATS),
    };
    trunk_init(&network->first, &models->first, layout->interleave, arena);
    if (layout->mode == UNSING_STUDIO) {
        const uint32_t delay = layout->lookahead - (HEAD_FRAMES - 1);
        lookahead_init(&network->lookahead, &models->second, delay, arena);
        trunk_init(&network->second, &models->second, 1, arena);
    }
}

static float* patches_at(const Network* network, uint32_t age)
{
    return network->recent +
           (size_t)(network->newest + HEAD_FRAMES - age) % HEAD_FRAMES * PATCH_FLOATS;
}

/// Judges one frame beside two others: the next two, or in Live the two before it.
static void run_head(const Network* network, const Trunk* trunk, Odds* odds)
{
    const Model* model = trunk->model;
    const bool is_live = network->mode == UNSING_LIVE;
    const float* judged = patches_at(network, is_live ? 0 : 2);
    const float* near = patches_at(network, 1);
    const float* far = patches_at(network, is_live ? 2 : 0);
    float* wide = trunk->scratch[0];
    float* part = trunk->scratch[1];
    ROW hidden[PATCH_FLOATS];
    trunk->kernel->apply(&model->head_filter, judged, hidden);
    table_join(wide, near, PATCH_CHANNELS, far, PATCH_CHANNELS, PATCHES);
    trunk->kernel->apply(&model->head_frames, wide, part);
    row_add(hidden, 1.0f, part, PATCH_FLOATS);
    table_rectify(hidden, PATCH_FLOATS);

    trunk->kernel->apply(&model->odds, hidden, part);
    for (size_t band = 0; band < BANDS; band += REGION_BANDS) {
        floats_copy(odds->beam + band, part + 2 * band, REGION_BANDS);
        floats_copy(odds->rest + band, part + 2 * band + REGION_BANDS, REGION_BANDS);
    }
}

void network_step(Network* network, const float* features, Odds* odds)
{
    Trunk* trunk = &network->first;
    trunk_step(trunk, features, NULL);
    trunk->kernel->apply(&trunk->model->guess, trunk->levels, odds->guess);
    if (network->mode == UNSING_STUDIO) {
        const float* delayed = lookahead_step(&network->lookahead, features, trunk->levels);
        trunk = &network->second;
        if (delayed) {
            trunk_step(trunk, delayed, network->lookahead.future);
        }
    }
    network->newest = (network->newest + 1) % HEAD_FRAMES;
    floats_copy(patches_at(network, 0), trunk->levels, PATCH_FLOATS);
    run_head(network, trunk, odds);
}
