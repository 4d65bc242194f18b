// SPDX-License-Identifier: GPL-3.0-or-later

/// The input in, two stems out, in step with it and of its length. The work is done by the plugin's
/// engine or by one of the paper's methods.

#ifndef UNSING_CLI_SPLITTER_H
#define UNSING_CLI_SPLITTER_H

#include "cli/read/reader.h"
#include "controls.h"
#include "unsing_algebra.h"

typedef enum { STEM_VOCAL, STEM_BACKING, STEM_COUNT } Stem;

typedef struct {
    Controls controls;
    bool by_method;
    UnsingPcpMethod method;
} SplitSettings;

typedef struct {
    const float* planes[STEM_COUNT][UNSING_MAX_CHANNELS];
    uint32_t frames;
} Stems;

typedef struct {
    bool (*take)(void* context, const Stems* stems); ///< False stops the work
    void (*advance)(void* context, int64_t frames);  ///< Told about how many are done in all
    void* context;
} SplitListener;

/// Separates all that the reader holds, and calls the listener on this thread. Reports a failure.
bool split(Reader* reader, const SplitSettings* settings, SplitListener listener);

#endif
