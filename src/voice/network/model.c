// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/model.h"

#include "base/system.h"

_Static_assert(3 * PATCH_FLOATS <= DENSE_MAX_FLOATS, "a refiner has the largest input");

typedef struct {
    Weights weights;
    size_t used;
} Reader;

static Dense take_layer(Reader* reader, Dense layer)
{
    const size_t start = reader->used;
    reader->used += (size_t)(layer.inputs + layer.rows) * layer.outputs;
    if (reader->used <= reader->weights.count) {
        dense_attach(&layer, reader->weights.values + start);
    }
    return layer;
}

static Dense take(Reader* reader, uint32_t rows, uint32_t inputs, uint32_t outputs)
{
    return take_layer(
        reader, (Dense){.rows = rows, .channels = inputs, .inputs = inputs, .outputs = outputs});
}

static Dense take_filter(Reader* reader, uint32_t rows, uint32_t channels, uint32_t outputs)
{
    return take_layer(
        reader,
        (Dense){.rows = rows, .channels = channels, .inputs = 3 * channels, .outputs = outputs});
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

static void take_head(Reader* reader, Head* head)
{
    head->filter = take_filter(reader, PATCHES, PATCH_CHANNELS, PATCH_CHANNELS);
    head->frames = take(reader, PATCHES, 2 * PATCH_CHANNELS, PATCH_CHANNELS);
    head->odds = take(reader, REGIONS, 4 * PATCH_CHANNELS, 2 * REGION_BANDS);
}

bool model_init(Model* model, UnsingMode mode, Weights weights)
{
    Reader reader = {.weights = weights};
    *model = (Model){.looks_ahead = mode == UNSING_STUDIO};
    model->embed = take(&reader, PATCHES, 4 * BAND_FEATURES, PATCH_CHANNELS);
    model->patch_filter = take_filter(&reader, PATCHES, PATCH_CHANNELS, PATCH_CHANNELS);

    model->to_spectra = take(&reader, FINE_BINS / 4, PATCH_CHANNELS, 4 * SPECTRA_IN);
    model->match_combs = take(&reader, SPECTRA_IN, FINE_BINS, PITCHES);
    model->pitch_in = take_filter(&reader, PITCH_GROUPS, 4 * SPECTRA_IN, PITCH_CHANNELS);
    model->pitch_filter = take_filter(&reader, PITCH_GROUPS, PITCH_CHANNELS, PITCH_CHANNELS);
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
    take_head(&reader, &model->head);

    take_memories(&reader, model->past);
    if (mode == UNSING_STUDIO) {
        take_memories(&reader, model->future);
    }
    for (size_t i = 0; i < REFINERS && mode == UNSING_STUDIO; ++i) {
        model->refiners[i].frames = take(&reader, PATCHES, 3 * PATCH_CHANNELS, PATCH_CHANNELS);
        model->refiners[i].filter = take_filter(&reader, PATCHES, PATCH_CHANNELS, PATCH_CHANNELS);
    }
    model->causal_head = model->head;
    if (mode == UNSING_LIVE && reader.used < weights.count) {
        take_head(&reader, &model->causal_head);
    }
    return reader.used == weights.count;
}

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the weights are stored little-endian");

#define EMBED(name, file) EMBED_FILE(Weight, name, "src/voice/network/weights/" file ".bin")

EMBED(live, "live");
EMBED(balanced, "balanced");
EMBED(studio, "studio");
EMBED(speech_live, "speech-live");
EMBED(speech_balanced, "speech-balanced");

static Weights between(const Weight* start, const Weight* end)
{
    return (Weights){start, ((uintptr_t)end - (uintptr_t)start) / sizeof(Weight)};
}

Weights weights_for(UnsingMode mode, UnsingScene scene)
{
    if (scene == UNSING_SCENE_SPEECH) {
        return mode == UNSING_LIVE ? between(speech_live_start, speech_live_end)
                                   : between(speech_balanced_start, speech_balanced_end);
    }
    if (mode == UNSING_LIVE) {
        return between(live_start, live_end);
    }
    return mode == UNSING_STUDIO ? between(studio_start, studio_end)
                                 : between(balanced_start, balanced_end);
}

bool models_init(Models* models, UnsingMode mode, UnsingScene scene)
{
    const UnsingMode first = mode == UNSING_STUDIO ? UNSING_BALANCED : mode;
    const UnsingMode second = scene == UNSING_SCENE_SPEECH ? UNSING_BALANCED : UNSING_STUDIO;
    *models = (Models){0};
    return model_init(&models->first, first, weights_for(first, scene)) &&
           (mode != UNSING_STUDIO ||
            model_init(&models->second, second, weights_for(second, scene)));
}
