// SPDX-License-Identifier: GPL-3.0-or-later

/// Records what the post-filter sees and what it should have done, for postfilter.py to call.

#include "voice/separator.h"

/// Products of the mixture X, the prediction P and the voice V, in the order of postfilter.py.
enum { MIXTURE, PREDICTED, VOICE, SIGNALS, PRODUCTS = 6 };
static const uint8_t FACTORS[PRODUCTS][2] = {{MIXTURE, MIXTURE},     {MIXTURE, PREDICTED},
                                             {PREDICTED, PREDICTED}, {MIXTURE, VOICE},
                                             {PREDICTED, VOICE},     {VOICE, VOICE}};

typedef struct {
    float input[POSTFILTER_PATCHES][POSTFILTER_INPUTS];
    float products[PRODUCTS][2][BANDS];
} Example;

UNSING_API bool postfilter_record(const Framing* framing, const Weight* weights, uint32_t passes,
                                  const float* mixture, const float* voice, size_t frames,
                                  Example* examples);

static void record(const Workings* workings, const Framing* framing, const float* mixture,
                   const float* voice, Example* example)
{
    const float* steering = workings->features->steering;
    Steered signals[SIGNALS];
    steered_init(&signals[MIXTURE], framing, steering, mixture, framing->stride);
    steered_init(&signals[PREDICTED], framing, steering, workings->prediction->cells,
                 history_bins(framing));
    steered_init(&signals[VOICE], framing, steering, voice, framing->stride);
    for (size_t p = 0; p < PRODUCTS; ++p) {
        BandProduct product;
        band_product(&product, framing, &signals[FACTORS[p][0]], &signals[FACTORS[p][1]]);
        memcpy(example->products[p], &product, sizeof product);
    }
    memcpy(example->input, workings->postfilter->input, sizeof example->input);
}

/// Plays the frames of `mixture` through the compiled-in network, and the post-filter of `weights`.
/// A second pass reads the history that the first one left. `examples` has one for each frame of
/// the last pass, and those with no decision are left as they are.
bool postfilter_record(const Framing* framing, const Weight* weights, uint32_t passes,
                       const float* mixture, const float* voice, size_t frames, Example* examples)
{
    const Controls defaults = controls_initial();
    const VoiceControls controls = voice_controls(&defaults);
    const double rate = round((double)framing->bin_hz * framing->window);
    const size_t size = framing->frame_floats;
    Arena arena = {0};
    float* mask = arena_cleared(&arena, size);
    History* history = history_new(
        rate, framing->channels, 1.0f + (float)(frames * framing->channels) * framing->hop_seconds);
    Separator* separator = separator_new(framing, NULL);
    bool ready = mask && history && separator;
    const FloatMode mode = float_mode_enter();
    for (uint32_t pass = 1; pass <= passes && ready; ++pass) {
        Repeats* repeats = repeats_new(rate, framing->channels, history, pass == 1);
        ready = repeats != NULL;
        separator_reset(separator);
        separator_set_postfilter(separator, weights);
        for (size_t t = 0; t < frames && ready; ++t) {
            const float* due = separator_step(separator, repeats, mixture + t * size,
                                              (t + 1) * framing->hop, &controls, mask);
            const Workings workings = separator_workings(separator);
            const size_t judged = t - framing->lookahead;
            if (pass == passes && due != mask && workings.prediction &&
                workings.postfilter->decided_at == (judged + 1) * framing->hop) {
                record(&workings, framing, due, voice + judged * size, examples + t);
            }
        }
        repeats_free(repeats);
    }
    float_mode_leave(mode);
    separator_free(separator);
    history_free(history);
    arena_destroy(&arena);
    return ready;
}
