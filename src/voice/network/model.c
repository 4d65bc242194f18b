// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/model.h"

typedef struct {
    Weights weights;
    size_t used;
} Reader;

static Dense take(Reader* reader, uint32_t rows, uint32_t inputs, uint32_t outputs)
{
    Dense layer = {.rows = rows, .inputs = inputs, .outputs = outputs};
    const size_t start = reader->used;
    reader->used += (size_t)(inputs + rows) * outputs;
    if (reader->used <= reader->weights.count) {
        layer.matrix = reader->weights.values + start;
        layer.bias = layer.matrix + (size_t)inputs * outputs;
    }
    return layer;
}

static void take_memories(Reader* reader, Memory memories[LEVELS])
{
    static const uint32_t rows[LEVELS] = {PATCHES, PITCH_GROUPS, REGIONS, 1};
    static const uint32_t channels[LEVELS] = {PATCH_CHANNELS, PITCH_CHANNELS, REGION_CHANNELS,
                                              WHOLE_FLOATS};
    for (size_t level = 0; level < LEVELS; ++level) {
        memories[level].value = take(reader, rows[level], channels[level], channels[level]);
        memories[level].gate = take(reader, rows[level], channels[level], channels[level]);
    }
}

bool model_init(Model* model, UnsingMode mode, Weights weights)
{
    Reader reader = {.weights = weights};
    *model = (Model){0};
    model->embed = take(&reader, PATCHES, 4 * BAND_FEATURES, PATCH_CHANNELS);
    model->patch_filter = take(&reader, PATCHES, 3 * PATCH_CHANNELS, PATCH_CHANNELS);

    model->to_spectra = take(&reader, FINE_BINS / 4, PATCH_CHANNELS, 4 * SPECTRA_IN);
    model->match_combs = take(&reader, SPECTRA_IN, FINE_BINS, PITCHES);
    model->pitch_in = take(&reader, PITCH_GROUPS, 3 * 4 * SPECTRA_IN, PITCH_CHANNELS);
    model->pitch_filter = take(&reader, PITCH_GROUPS, 3 * PITCH_CHANNELS, PITCH_CHANNELS);
    model->pitch_out = take(&reader, PITCH_GROUPS, PITCH_CHANNELS, 4 * SPECTRA_OUT);
    model->draw_combs = take(&reader, SPECTRA_OUT, PITCHES, FINE_BINS);
    model->from_spectra = take(&reader, FINE_BINS / 4, 4 * SPECTRA_OUT, PATCH_CHANNELS);

    model->to_regions = take(&reader, REGIONS, 4 * PATCH_CHANNELS, REGION_CHANNELS);
    model->summarise = take(&reader, REGIONS, REGION_CHANNELS, REGION_SUMMARY);
    model->to_whole = take(&reader, 1, REGIONS * REGION_SUMMARY + PITCH_CHANNELS, WHOLE_FLOATS);
    model->from_whole = take(&reader, 1, WHOLE_FLOATS, REGIONS * REGION_SUMMARY);
    model->region_mix = take(&reader, REGIONS, REGION_CHANNELS + REGION_SUMMARY, REGION_CHANNELS);
    model->from_regions = take(&reader, REGIONS, REGION_CHANNELS, 4 * PATCH_CHANNELS);

    model->guess = take(&reader, REGIONS, 4 * PATCH_CHANNELS, REGION_BANDS);
    model->head_filter = take(&reader, PATCHES, 3 * PATCH_CHANNELS, PATCH_CHANNELS);
    model->head_frames = take(&reader, PATCHES, 2 * PATCH_CHANNELS, PATCH_CHANNELS);
    model->odds = take(&reader, REGIONS, 4 * PATCH_CHANNELS, 2 * REGION_BANDS);

    take_memories(&reader, model->past);
    if (mode == UNSING_STUDIO) {
        take_memories(&reader, model->future);
    }
    return reader.used == weights.count;
}
