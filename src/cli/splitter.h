// SPDX-License-Identifier: GPL-3.0-or-later

/// Interleaved input in, two stems out, in step with the input and of its length. The work is done
/// by the plugin's engine or by one of the paper's methods. Each function reports its own failure.

#ifndef UNSING_CLI_SPLITTER_H
#define UNSING_CLI_SPLITTER_H

#include "cli/audio.h"
#include "unsing_algebra.h"

typedef enum { STEM_VOCAL, STEM_BACKING, STEM_COUNT } Stem;

enum { CONTROL_COUNT = UNSING_FOCUS + 1 };

typedef struct {
    float controls[CONTROL_COUNT]; ///< By UnsingControl
    bool by_method;
    UnsingPcpMethod method;
} SplitSettings;

/// The engine, with the plugin's defaults.
SplitSettings split_defaults(void);

typedef struct {
    const float* planes[STEM_COUNT][UNSING_MAX_CHANNELS];
    uint32_t frames;
} Stems;

typedef struct {
    bool (*take)(void* context, const Stems* stems); ///< False stops the work
    void (*advance)(void* context, int64_t frames);  ///< Told about how many are done in all
    void* context;
} SplitListener;

typedef struct Splitter Splitter;

/// `most_frames` bounds each block, in and out. `name` is for messages, and must outlive the
/// result. Returns NULL on failure. The caller owns the result.
Splitter* splitter_new(const SplitSettings* settings, const AudioInfo* info, uint32_t most_frames,
                       const char* name, SplitListener listener);

/// NULL is allowed.
void splitter_free(Splitter* splitter);

bool splitter_feed(Splitter* splitter, const float* interleaved, uint32_t frames);

/// Hands over what is still held back.
bool splitter_finish(Splitter* splitter);

#endif
