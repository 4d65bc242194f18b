// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/network.h"

// What is done to tables, which are indexed [row][channel], between the layers

/// sum += max(values, 0).
VECTORISED static void table_add_rectified(float* sum, const float* values, size_t count)
{
    EACH (i, count) {
        sum[i] += larger(0.0f, values[i]);
    }
}

/// mean += shares * (values - mean).
VECTORISED static void table_follow(float* mean, const float* shares, const float* values,
                                    size_t count)
{
    EACH (i, count) {
        mean[i] += shares[i] * (values[i] - mean[i]);
    }
}

VECTORISED static void exponentiate(float* values, float offset, size_t count)
{
    EACH (i, count) {
        values[i] = quick_exp(values[i] + offset);
    }
}

/// values = total * softmax(values).
static void table_softmax(float* values, float total, size_t count)
{
    float peak = values[0];
    for (size_t i = 1; i < count; ++i) {
        peak = larger(peak, values[i]);
    }
    exponentiate(values, -peak, count);
    row_scale(values, total / row_sum(values, count), count);
}

/// The largest value in each channel.
static void table_peaks(float* peaks, const float* table, size_t rows, size_t channels)
{
    floats_copy(peaks, table, channels);
    for (size_t row = 1; row < rows; ++row) {
        EACH (i, channels) {
            peaks[i] = larger(peaks[i], table[row * channels + i]);
        }
    }
}

/// Writes `table` into the first of the `width` channels of `out`.
static void table_place(float* out, size_t width, const float* table, size_t channels, size_t rows)
{
    for (size_t row = 0; row < rows; ++row) {
        floats_copy(out + row * width, table + row * channels, channels);
    }
}

/// Each row of `left` followed by the same row of `right`.
static void table_join(float* out, const float* left, size_t left_channels, const float* right,
                       size_t right_channels, size_t rows)
{
    table_place(out, left_channels + right_channels, left, left_channels, rows);
    table_place(out + left_channels, left_channels + right_channels, right, right_channels, rows);
}

/// Transposes a table whose entries are four floats each.
static void table_transpose_quads(float* out, const float* table, size_t rows, size_t columns)
{
    for (size_t row = 0; row < rows; ++row) {
        for (size_t column = 0; column < columns; ++column) {
            floats_copy(out + 4 * (column * rows + row), table + 4 * (row * columns + column), 4);
        }
    }
}

// The trunk

static const float WINNER_HEIGHT = 6.0f; ///< What each softmax over the pitches sums to

/// Where a level starts among the tables of all.
static size_t level_offset(Level level)
{
    static const size_t offsets[LEVELS] = {0, PATCH_FLOATS, PATCH_FLOATS + PITCH_FLOATS,
                                           PATCH_FLOATS + PITCH_FLOATS + REGION_FLOATS};
    return offsets[level];
}

/// `period` is 1 unless frames follow each other so closely that only the first layer need see all.
static void trunk_init(Trunk* trunk, uint32_t period, Arena* arena)
{
    *trunk = (Trunk){
        .kernel = dense_available(0),
        .levels = arena_cleared(arena, LEVEL_FLOATS),
        .past = arena_cleared(arena, LEVEL_FLOATS),
        .context = arena_cleared(arena, PATCH_FLOATS),
        .scratch = {arena_kept(arena, 3 * PATCH_FLOATS, sizeof(float)),
                    arena_kept(arena, PATCH_FLOATS, sizeof(float))},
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
    row_rectify(out, size_of(layer));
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

/// Maps the pitch level back to the bins through the combs, and adds it to the patches. Half of the
/// feature maps first get a softmax over pitch, and the rest a ReLU.
static void mark_harmonics(const Trunk* trunk)
{
    const Model* model = trunk->model;
    float* a = trunk->scratch[0];
    float* b = trunk->scratch[1];
    trunk->kernel->apply(&model->pitch_out, table_at(trunk, LEVEL_PITCH), a);
    table_transpose_quads(b, a, PITCH_GROUPS, SPECTRA_OUT);
    for (size_t spectrum = 0; spectrum < SPECTRA_OUT / 2; ++spectrum) {
        table_softmax(b + spectrum * PITCHES, WINNER_HEIGHT, PITCHES);
        row_rectify(b + (SPECTRA_OUT / 2 + spectrum) * PITCHES, PITCHES);
    }
    trunk->kernel->apply(&model->draw_combs, b, a);
    table_transpose_quads(b, a, SPECTRA_OUT, FINE_BINS / 4);
    trunk->kernel->apply(&model->from_spectra, b, a);
    row_add(table_at(trunk, LEVEL_PATCH), 1.0f, a, size_of(&model->from_spectra));
    row_rectify(table_at(trunk, LEVEL_PATCH), PATCH_FLOATS);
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

/// Makes `levels` from `input`. `future` is added to the levels' memories, unless it is NULL.
static void trunk_step(Trunk* trunk, const NetworkInput* input, const float* future)
{
    float* patches = table_at(trunk, LEVEL_PATCH);
    trunk->kernel->apply(&trunk->model->embed, input->bands[0], patches);
    row_rectify(patches, PATCH_FLOATS);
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
    row_rectify(patches, PATCH_FLOATS);
}

static const NetworkInput* input_at(const Network* network, uint32_t age)
{
    return (const NetworkInput*)ring_at(&network->inputs, age);
}

// Studio's second pass. Its look-ahead is shared by the memories, the refiners and the head.

/// How many frames lie between those that each refiner reads, and so how far it looks ahead.
static const uint32_t SPACINGS[REFINERS] = {1, 2, 4, 1};

/// Takes the first pass's levels, and sums them up from the newest frame back to the oldest.
static void look_ahead(Network* network)
{
    const Trunk* trunk = &network->second;
    float* values = ring_turn(&network->ahead);
    float* shares = values + LEVEL_FLOATS;
    floats_clear(network->future, LEVEL_FLOATS);
    if (!trunk->model->looks_ahead) {
        floats_clear(values, network->ahead.floats);
        return;
    }
    for (Level level = 0; level < LEVELS; ++level) {
        const Memory* memory = &trunk->model->future[level];
        const float* table = table_at(&network->first, level);
        trunk->kernel->apply(&memory->value, table, values + level_offset(level));
        trunk->kernel->apply(&memory->gate, table, shares + level_offset(level));
    }
    row_logistic(shares, shares, LEVEL_FLOATS);
    for (uint32_t age = 0; age < network->ahead.length; ++age) {
        values = ring_at(&network->ahead, age);
        table_follow(network->future, values + LEVEL_FLOATS, values, LEVEL_FLOATS);
    }
}

/// Replaces the trunk's patches by the corrected ones of `spacing` frames ago.
static void refine(const Trunk* trunk, const Refiner* refiner, uint32_t spacing, Ring* unrefined)
{
    float* patches = table_at(trunk, LEVEL_PATCH);
    float* wide = trunk->scratch[0];
    floats_copy(ring_turn(unrefined), patches, PATCH_FLOATS);
    if (!trunk->model->looks_ahead) {
        floats_copy(patches, ring_at(unrefined, spacing), PATCH_FLOATS);
        return;
    }
    for (uint32_t frame = 0; frame < 3; ++frame) {
        table_place(wide + (size_t)frame * PATCH_CHANNELS, refiner->frames.channels,
                    ring_at(unrefined, (2 - frame) * spacing), PATCH_CHANNELS, PATCHES);
    }
    apply_rectified(trunk, &refiner->frames, wide, trunk->scratch[1]);
    trunk->kernel->apply(&refiner->filter, trunk->scratch[1], patches);
    row_add(patches, 1.0f, ring_at(unrefined, spacing), PATCH_FLOATS);
}

static void second_pass(Network* network)
{
    Trunk* trunk = &network->second;
    look_ahead(network);
    trunk_step(trunk, input_at(network, network->ahead.length - 1), network->future);
    for (size_t i = 0; i < REFINERS; ++i) {
        refine(trunk, &trunk->model->refiners[i], SPACINGS[i], &network->unrefined[i]);
    }
}

// The whole

enum { HEAD_FRAMES = 3 };

void network_init(Network* network, const Framing* framing, Arena* arena)
{
    *network = (Network){
        .mode = framing->mode,
        .inputs = ring_new(framing->lookahead + 1, sizeof(NetworkInput) / sizeof(float), arena),
        .patches = ring_new(HEAD_FRAMES, PATCH_FLOATS, arena),
        .hidden = arena_kept(arena, PATCH_FLOATS, sizeof(float)),
    };
    trunk_init(&network->first, framing->oversampling, arena);
    if (framing->mode == UNSING_STUDIO) {
        uint32_t reach = framing->lookahead - (HEAD_FRAMES - 1);
        for (size_t i = 0; i < REFINERS; ++i) {
            network->unrefined[i] = ring_new(2 * SPACINGS[i] + 1, PATCH_FLOATS, arena);
            reach -= SPACINGS[i];
        }
        network->ahead = ring_new(reach + 1, (size_t)2 * LEVEL_FLOATS, arena);
        network->future = arena_kept(arena, LEVEL_FLOATS, sizeof(float));
        trunk_init(&network->second, 1, arena);
    }
}

/// Judges one frame beside two others: the next two, or in Live the two before it.
static void run_head(const Network* network, const Trunk* trunk, const Head* head, Odds* odds)
{
    const bool is_live = network->mode == UNSING_LIVE;
    const float* near = ring_at(&network->patches, 1);
    const float* far = ring_at(&network->patches, is_live ? 2 : 0);
    float* wide = trunk->scratch[0];
    float* part = trunk->scratch[1];
    float* hidden = network->hidden;
    trunk->kernel->apply(&head->filter, ring_at(&network->patches, is_live ? 0 : 2), hidden);
    table_join(wide, near, PATCH_CHANNELS, far, PATCH_CHANNELS, PATCHES);
    trunk->kernel->apply(&head->frames, wide, part);
    row_add(hidden, 1.0f, part, PATCH_FLOATS);
    row_rectify(hidden, PATCH_FLOATS);

    trunk->kernel->apply(&head->odds, hidden, part);
    for (size_t band = 0; band < BANDS; band += REGION_BANDS) {
        floats_copy(odds->beam + band, part + 2 * band, REGION_BANDS);
        floats_copy(odds->off_axis + band, part + 2 * band + REGION_BANDS, REGION_BANDS);
    }
}

NetworkInput* network_next_input(Network* network)
{
    return (NetworkInput*)ring_turn(&network->inputs);
}

void network_step(Network* network, const Models* models, UnsingLiveDelay delay, Odds* odds)
{
    Trunk* trunk = &network->first;
    network->first.model = &models->first;
    network->second.model = &models->second;
    trunk_step(trunk, input_at(network, 0), NULL);
    trunk->kernel->apply(&trunk->model->guess, trunk->levels, odds->guess);
    if (network->mode == UNSING_STUDIO) {
        second_pass(network);
        trunk = &network->second;
    }
    floats_copy(ring_turn(&network->patches), trunk->levels, PATCH_FLOATS);
    const bool is_causal = delay != UNSING_LIVE_DELAY_NORMAL;
    run_head(network, trunk, is_causal ? &trunk->model->causal_head : &trunk->model->head, odds);
}
