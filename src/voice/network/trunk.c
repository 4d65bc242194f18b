// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/trunk.h"

#include "voice/network/tables.h"
#include "voice/rows.h"

static const float WINNER_HEIGHT = 6.0f; ///< Of a pitch that has won its softmax outright

size_t level_offset(Level level)
{
    static const size_t offsets[LEVELS] = {0, PATCH_FLOATS, PATCH_FLOATS + PITCH_FLOATS,
                                           PATCH_FLOATS + PITCH_FLOATS + REGION_FLOATS};
    return offsets[level];
}

void trunk_init(Trunk* trunk, const Model* model, uint32_t period, Arena* arena)
{
    *trunk = (Trunk){
        .model = model,
        .kernel = dense_available(0),
        .levels = arena_floats(arena, LEVEL_FLOATS),
        .past = arena_floats(arena, LEVEL_FLOATS),
        .context = arena_floats(arena, PATCH_FLOATS),
        .scratch = {arena_uncleared(arena, 2 * PATCH_FLOATS), arena_uncleared(arena, PATCH_FLOATS)},
        .period = period,
    };
}

static size_t size_of(const Dense* layer)
{
    return (size_t)layer->rows * layer->outputs;
}

static float* table_at(const Trunk* trunk, Level level)
{
    return trunk->levels + level_offset(level);
}

static void apply_rectified(const Trunk* trunk, const Dense* layer, const float* in, float* out)
{
    trunk->kernel->apply(layer, in, out);
    table_rectify(out, size_of(layer));
}

/// table += max(a convolution of it over three rows, 0).
static void filter(const Trunk* trunk, const Dense* layer, float* table)
{
    trunk->kernel->apply(layer, table, trunk->scratch[0]);
    table_add_rectified(table, trunk->scratch[0], size_of(layer));
}

static void remember(const Trunk* trunk, Level level, const float* future)
{
    const Memory* memory = &trunk->model->past[level];
    const size_t count = size_of(&memory->value);
    float* table = table_at(trunk, level);
    float* past = trunk->past + level_offset(level);
    float* values = trunk->scratch[0];
    float* shares = trunk->scratch[1];
    trunk->kernel->apply(&memory->value, table, values);
    trunk->kernel->apply(&memory->gate, table, shares);
    row_logistic(shares, shares, count);
    table_follow(past, shares, values, count);
    row_add(table, 1.0f, past, count);
    if (future) {
        row_add(table, 1.0f, future + level_offset(level), count);
    }
}

/// Gathers the harmonics of each pitch into one row.
static void find_pitches(const Trunk* trunk, const float* future)
{
    const Model* model = trunk->model;
    float* pitches = table_at(trunk, LEVEL_PITCH);
    float* a = trunk->scratch[0];
    float* b = trunk->scratch[1];
    trunk->kernel->apply(&model->to_spectra, table_at(trunk, LEVEL_PATCH), a);
    table_transpose_quads(b, a, FINE_BINS / 4, SPECTRA_IN);
    trunk->kernel->apply(&model->match_combs, b, a);
    table_transpose_quads(b, a, SPECTRA_IN, PITCH_GROUPS);
    apply_rectified(trunk, &model->pitch_in, b, pitches);
    remember(trunk, LEVEL_PITCH, future);
    filter(trunk, &model->pitch_filter, pitches);
}

/// Hands what was found back to the harmonics. In half of the spectra, the pitches compete.
static void mark_harmonics(const Trunk* trunk)
{
    const Model* model = trunk->model;
    float* a = trunk->scratch[0];
    float* b = trunk->scratch[1];
    trunk->kernel->apply(&model->pitch_out, table_at(trunk, LEVEL_PITCH), a);
    table_transpose_quads(b, a, PITCH_GROUPS, SPECTRA_OUT);
    for (size_t spectrum = 0; spectrum < SPECTRA_OUT / 2; ++spectrum) {
        table_softmax(b + spectrum * PITCHES, WINNER_HEIGHT, PITCHES);
        table_rectify(b + (SPECTRA_OUT / 2 + spectrum) * PITCHES, PITCHES);
    }
    trunk->kernel->apply(&model->draw_combs, b, a);
    table_transpose_quads(b, a, SPECTRA_OUT, FINE_BINS / 4);
    trunk->kernel->apply(&model->from_spectra, b, a);
    row_add(table_at(trunk, LEVEL_PATCH), 1.0f, a, size_of(&model->from_spectra));
    table_rectify(table_at(trunk, LEVEL_PATCH), PATCH_FLOATS);
}

static void survey_regions(const Trunk* trunk, const float* future)
{
    const Model* model = trunk->model;
    float* regions = table_at(trunk, LEVEL_REGION);
    float* a = trunk->scratch[0];
    apply_rectified(trunk, &model->to_regions, table_at(trunk, LEVEL_PATCH), regions);
    remember(trunk, LEVEL_REGION, future);
    apply_rectified(trunk, &model->summarise, regions, a);
    table_peaks(a + size_of(&model->summarise), table_at(trunk, LEVEL_PITCH), PITCH_GROUPS,
                PITCH_CHANNELS);
    apply_rectified(trunk, &model->to_whole, a, table_at(trunk, LEVEL_WHOLE));
    remember(trunk, LEVEL_WHOLE, future);
}

static void inform_patches(const Trunk* trunk)
{
    const Model* model = trunk->model;
    float* regions = table_at(trunk, LEVEL_REGION);
    float* a = trunk->scratch[0];
    float* b = trunk->scratch[1];
    trunk->kernel->apply(&model->from_whole, table_at(trunk, LEVEL_WHOLE), b);
    table_join(a, regions, REGION_CHANNELS, b, REGION_SUMMARY, REGIONS);
    trunk->kernel->apply(&model->region_mix, a, b);
    table_add_rectified(regions, b, REGION_FLOATS);
    trunk->kernel->apply(&model->from_regions, regions, a);
    row_add(table_at(trunk, LEVEL_PATCH), 1.0f, a, PATCH_FLOATS);
}

static void step_deep(const Trunk* trunk, const float* future)
{
    float* patches = table_at(trunk, LEVEL_PATCH);
    remember(trunk, LEVEL_PATCH, future);
    filter(trunk, &trunk->model->patch_filter, patches);
    find_pitches(trunk, future);
    mark_harmonics(trunk);
    survey_regions(trunk, future);
    inform_patches(trunk);
}

void trunk_step(Trunk* trunk, const float* features, const float* future)
{
    float* patches = table_at(trunk, LEVEL_PATCH);
    apply_rectified(trunk, &trunk->model->embed, features, patches);
    if (trunk->period == 1) {
        step_deep(trunk, future);
    } else if (trunk->turn == 0) {
        floats_copy(trunk->context, patches, PATCH_FLOATS);
        step_deep(trunk, future);
        row_add(trunk->context, -1.0f, patches, PATCH_FLOATS);
    } else {
        row_add(patches, -1.0f, trunk->context, PATCH_FLOATS);
    }
    trunk->turn = (trunk->turn + 1) % trunk->period;
    table_rectify(patches, PATCH_FLOATS);
}
