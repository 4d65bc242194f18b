// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/splitter.h"

#include "voice/separator.h"

#include <stdlib.h>

static const float HISTORY_SECONDS = 240.0f;

typedef struct {
    Framing framing;
    Separator* separator;
    uint64_t epoch;      ///< The one that the separator remembers, or 0 for none
    uint64_t expected;   ///< The number of the frame that follows the last
    uint32_t before_gap; ///< Frames in the look-ahead from before some were left out
} Mode;

struct Splitter {
    Mode modes[MODE_COUNT];
    double rate;
    History* history; ///< NULL where the repeats read that of a first pass
    Repeats* repeats;
    uint64_t song;
};

/// Replaces the history by one of `seconds`, or by that of `first_pass` unless that is NULL.
static bool make_repeats(Splitter* splitter, float seconds, const Splitter* first_pass)
{
    const uint32_t channels = splitter->modes[0].framing.channels;
    History* own = first_pass ? NULL : history_new(splitter->rate, channels, seconds);
    History* history = first_pass ? first_pass->history : own;
    Repeats* repeats = history ? repeats_new(splitter->rate, channels, history, !first_pass) : NULL;
    if (!repeats) {
        history_free(own);
        return false;
    }
    repeats_free(splitter->repeats);
    history_free(splitter->history);
    splitter->repeats = repeats;
    splitter->history = own;
    return true;
}

Splitter* splitter_new(double rate, uint32_t channels)
{
    Splitter* splitter = calloc(1, sizeof(Splitter));
    if (!splitter) {
        return NULL;
    }
    splitter->rate = rate;
    bool ready = true;
    for (UnsingMode index = UNSING_LIVE; index <= UNSING_STUDIO && ready; ++index) {
        Mode* mode = &splitter->modes[index];
        mode->framing = framing_for(index, rate, channels);
        mode->separator = separator_new(&mode->framing, NULL);
        ready = mode->separator != NULL;
    }
    if (!ready || !make_repeats(splitter, HISTORY_SECONDS, NULL)) {
        splitter_free(splitter);
        return NULL;
    }
    return splitter;
}

void splitter_free(Splitter* splitter)
{
    if (!splitter) {
        return;
    }
    for (size_t mode = 0; mode < MODE_COUNT; ++mode) {
        separator_free(splitter->modes[mode].separator);
    }
    repeats_free(splitter->repeats);
    history_free(splitter->history);
    free(splitter);
}

UnsingStatus splitter_follow(Splitter* splitter, Splitter* first_pass, uint32_t* lead)
{
    // The shared history is twice as long: one half lies behind the second pass, and one ahead.
    if (!make_repeats(first_pass, 2.0f * HISTORY_SECONDS, NULL) ||
        !make_repeats(splitter, 0.0f, first_pass)) {
        return UNSING_NO_MEMORY;
    }
    *lead =
        (uint32_t)(0.5 * history_windows(first_pass->history) * splitter->modes[0].framing.window);
    return UNSING_OK;
}

void splitter_step(Splitter* splitter, const FrameInfo* info, Masked* masked)
{
    Mode* mode = &splitter->modes[info->mode];
    if (mode->epoch != info->epoch && mode->epoch != 0) {
        separator_reset(mode->separator);
    }
    mode->epoch = info->epoch;
    if (splitter->song != info->song) {
        repeats_reset(splitter->repeats);
    }
    splitter->song = info->song;

    const float* due = separator_step(mode->separator, splitter->repeats, masked->frame,
                                      info->position, &info->controls, masked->mask);
    floats_copy(masked->frame, due, mode->framing.frame_floats);
    // The repeats are not run on silence, and would go on giving their last reading.
    const bool predicts =
        info->controls.repeats && row_dot(due, due, mode->framing.frame_floats) > 0.0f;
    masked->recognition = predicts ? repeats_recognition(splitter->repeats) : 0.0f;

    if (info->number != mode->expected) {
        mode->before_gap = mode->framing.lookahead;
    }
    mode->expected = info->number + 1;
    masked->stand_in = mode->before_gap > 0;
    mode->before_gap -= masked->stand_in;
}
