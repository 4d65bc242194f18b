// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/cues/dynamics.h"

#include "voice/curves.h"

static const float FLOOR = 0.01f;
static const float MAX_RISE = 2.0f; ///< So that a few new harmonics do not pass for a drum

void dynamics_init(Dynamics* dynamics, const VoiceLayout* layout, Arena* arena)
{
    *dynamics = (Dynamics){
        .loudness = arena_floats(arena, layout->stride),
        .past = arena_floats(arena, (size_t)2 * layout->interleave * layout->body),
    };
}

VECTORISED static void measure(Dynamics* dynamics, const VoiceLayout* layout,
                               const Spectrum* spectrum, float* rise)
{
    const float per_level = 1.0f / (spectrum->level + TINY);
    const float log_level = -quick_log(per_level);
    const float* magnitude = spectrum->magnitude;
    float* loudness = dynamics->loudness;
    float* past = dynamics->past + (size_t)dynamics->oldest * layout->body;
    EACH (i, layout->stride) {
        loudness[i] = quick_log(magnitude[i] * per_level + FLOOR);
    }
    EACH (i, layout->body) {
        rise[i] = clamped(loudness[i] + log_level - past[i], 0.0f, MAX_RISE);
        past[i] = loudness[i] + log_level;
    }
}

void dynamics_update(Dynamics* dynamics, const VoiceLayout* layout, const Spectrum* spectrum)
{
    ROW rise[MAX_BINS];
    measure(dynamics, layout, spectrum, rise);
    dynamics->oldest = (dynamics->oldest + 1) % (2 * layout->interleave);
    dynamics->drums = body_mean(layout, rise);
    dynamics->swell = quick_log(spectrum->level + 2.0f * FLOOR);
}
