// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/separator.h"

#include "voice/foreground.h"
#include "voice/mask.h"
#include "voice/voice_finder.h"

#include <math.h>
#include <stdalign.h>
#include <stdlib.h>

struct Separator {
    VoiceFinder voice;
    Foreground foreground;
    VoiceLayout layout;
    float* frames; ///< A ring of those whose masks are to come
    uint32_t newest;
    uint32_t frames_owed;  ///< Steps until the last frame with sound in it has had its mask
    uint32_t voice_warmup; ///< Steps until the voice finder's masks are of frames that it has seen
    bool voice_running;
    bool foreground_running;
};

static size_t ring_floats(const VoiceLayout* layout)
{
    return (layout->lookahead + 1) * layout->frame_floats;
}

Separator* separator_new(const VoiceLayout* layout)
{
    Separator* separator = aligned_alloc(alignof(Separator), sizeof(Separator));
    if (!separator) {
        return NULL;
    }
    memset(separator, 0, sizeof(Separator));
    separator->layout = *layout;
    separator->frames = floats_new(ring_floats(layout));
    const Models models = models_for(layout->mode);
    if (!separator->frames || !voice_finder_init(&separator->voice, &separator->layout, &models) ||
        !foreground_init(&separator->foreground, &separator->layout)) {
        separator_free(separator);
        return NULL;
    }
    return separator;
}

void separator_free(Separator* separator)
{
    if (separator) {
        voice_finder_destroy(&separator->voice);
        foreground_destroy(&separator->foreground);
        free(separator->frames);
        free(separator);
    }
}

void separator_reset(Separator* separator)
{
    floats_clear(separator->frames, ring_floats(&separator->layout));
    separator->frames_owed = 0;
    separator->voice_running = false;
    separator->foreground_running = false;
}

/// Returns the frame whose mask is due.
static const float* delay(Separator* separator, const float* frame)
{
    const size_t size = separator->layout.frame_floats;
    floats_copy(separator->frames + separator->newest * size, frame, size);
    separator->newest = (separator->newest + 1) % (separator->layout.lookahead + 1);
    return separator->frames + separator->newest * size;
}

// Each target starts afresh when it is chosen. The foreground serves on through the look-ahead of
// the voice finder that replaces it.
static void follow_target(Separator* separator, UnsingTarget target)
{
    const bool wants_voice = target == UNSING_TARGET_VOICE;
    if (wants_voice && !separator->voice_running) {
        voice_finder_reset(&separator->voice);
        separator->voice_warmup = separator->foreground_running ? separator->layout.lookahead : 0;
    } else if (separator->voice_warmup > 0) {
        --separator->voice_warmup;
    }
    if (!wants_voice && !separator->foreground_running) {
        foreground_reset(&separator->foreground);
    }
    separator->voice_running = wants_voice;
    separator->foreground_running = !wants_voice || separator->voice_warmup > 0;
}

void separator_step(Separator* separator, const float* frame, const VoiceControls* controls,
                    float* mask)
{
    const VoiceLayout* layout = &separator->layout;
    const float power = row_dot(frame, frame, layout->frame_floats);
    if (!isfinite(power)) {
        separator_reset(separator);
    } else if (power > 0.0f) {
        separator->frames_owed = layout->lookahead + 1;
    }
    if (separator->frames_owed == 0) {
        floats_clear(mask, layout->frame_floats);
        return;
    }
    --separator->frames_owed;

    const float* due = delay(separator, frame);
    float* vocal = mask; // Divided in place below
    follow_target(separator, controls->target);
    if (separator->voice_running) {
        voice_finder_step(&separator->voice, frame, due, controls, vocal);
    }
    if (separator->foreground_running) {
        foreground_step(&separator->foreground, due, controls, vocal);
    }
    mask_from_vocal(vocal, layout, due);
    if (!isfinite(row_sum(mask, layout->frame_floats))) {
        separator_reset(separator); // Or the memories would keep the fault for ever
        floats_clear(mask, layout->frame_floats);
    }
}
