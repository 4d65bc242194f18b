// SPDX-License-Identifier: GPL-3.0-or-later

/// Samples in, two stems out, in step with them and of their length. The work is done by the
/// plugin's engine or by one of the paper's methods.

#ifndef UNSING_CLI_SEPARATE_H
#define UNSING_CLI_SEPARATE_H

#include "controls.h"
#include "unsing_algebra.h"

typedef enum { STEM_VOCAL, STEM_BACKING, STEM_COUNT } Stem;

typedef struct {
    Controls controls;
    bool two_pass; ///< The engine may use the repeats that are yet to come
    bool by_method;
    UnsingPcpMethod method;
} SplitSettings;

typedef struct {
    const float* planes[STEM_COUNT][UNSING_MAX_CHANNELS];
    uint32_t frames;
} Stems;

typedef struct {
    const char* name; ///< For messages
    double rate;      ///< Hz
    uint32_t channels;

    /// Reads up to `frames` frames of each channel. Returns how many, or -1 on a failure that it
    /// has reported. It returns 0 at the end, and is then not called again.
    int (*read)(void* context, float** planes, uint32_t frames);
    void* context;
} SampleSource;

typedef struct {
    bool (*take)(void* context, const Stems* stems); ///< False stops the work
    void (*advance)(void* context, int64_t frames);  ///< Told about how many are done in all
    void* context;
} StemSink;

/// Separates all of `source`, and calls both it and `sink` on this thread. Reports a failure.
bool separate(SampleSource source, const SplitSettings* settings, StemSink sink);

#endif
