// SPDX-License-Identifier: GPL-3.0-or-later

/// The network's sizes and its layers, which training/network.py mirrors. Any thread.
///
/// The network describes a frame at four resolutions, or "levels". Each is a table of rows by
/// feature channels. A row is a patch of four bands, a group of four pitches, a region of sixteen
/// bands, or the whole frame. Learnt harmonic combs map bins to pitches and back.

#ifndef UNSING_VOICE_NETWORK_MODEL_H
#define UNSING_VOICE_NETWORK_MODEL_H

#include "voice/network/dense.h"
#include "voice/spectrum.h"

enum {
    BAND_FEATURES = 16,

    PATCHES = BANDS / 4,
    PATCH_CHANNELS = 48,
    PATCH_FLOATS = PATCHES * PATCH_CHANNELS,

    PITCHES = 128,
    PITCH_GROUPS = PITCHES / 4,
    PITCH_CHANNELS = 32,
    PITCH_FLOATS = PITCH_GROUPS * PITCH_CHANNELS,
    SPECTRA_IN = 8,  ///< Feature maps that the combs take from bins to pitches
    SPECTRA_OUT = 4, ///< Feature maps that they take from pitches back to bins

    REGIONS = PATCHES / 4,
    REGION_BANDS = BANDS / REGIONS,
    REGION_CHANNELS = 96,
    REGION_FLOATS = REGIONS * REGION_CHANNELS,
    REGION_SUMMARY = 16, ///< Channels that pass between a region and the whole

    WHOLE_FLOATS = 128,

    REFINERS = 4,
};

typedef struct {
    ROW bands[BANDS][BAND_FEATURES];
} NetworkInput;

typedef enum { LEVEL_PATCH, LEVEL_PITCH, LEVEL_REGION, LEVEL_WHOLE, LEVELS } Level;

/// A running mean of `value`, at a rate that `gate` sets: a GRU whose gate sees only the input.
typedef struct {
    Dense value;
    Dense gate;
} Memory;

/// Corrects a frame's patches by those of a frame before it and a frame after it.
typedef struct {
    Dense frames;
    Dense filter;
} Refiner;

/// Turns the patches of one frame, and of two others beside it, into odds.
typedef struct {
    Dense filter;
    Dense frames;
    Dense odds;
} Head;

/// In the order in which the weights are stored, each layer's matrix before its bias.
typedef struct {
    Dense embed;
    Dense patch_filter;
    Dense to_spectra;
    Dense match_combs;
    Dense pitch_in;
    Dense pitch_filter;
    Dense pitch_out;
    Dense draw_combs;
    Dense from_spectra;
    Dense to_regions;
    Dense summarise;
    Dense to_whole;
    Dense from_whole;
    Dense region_mix;
    Dense from_regions;
    Dense guess;
    Head head;
    Memory past[LEVELS];
    Memory future[LEVELS];      ///< In Studio's model only
    Refiner refiners[REFINERS]; ///< Likewise
    bool looks_ahead;           ///< Whether it has `future` and `refiners`

    /// For odds that become a causal filter, and so judge a sound that is yet to come. Live's
    /// weights may end with it. If not, it is the same as `head`.
    Head causal_head;
} Model;

/// Borrowed.
typedef struct {
    const Weight* values;
    size_t count;
} Weights;

/// The compiled-in weights, in static storage that all instances share. Speech has none for Studio,
/// and gives Balanced's.
Weights weights_for(UnsingMode mode, UnsingScene scene);

/// Points the layers into `weights`. Returns false if the count of weights is wrong for the mode.
bool model_init(Model* model, UnsingMode mode, Weights weights);

/// The models that a mode runs. Only Studio has two: `first` is Balanced's, and `second` gives the
/// final odds. For Speech, `second` is Balanced's too, so the longer look-ahead only adds delay.
typedef struct {
    Model first;
    Model second;
} Models;

/// Points at the compiled-in weights of a mode. Returns false if they do not fit the layers.
bool models_init(Models* models, UnsingMode mode, UnsingScene scene);

#endif
