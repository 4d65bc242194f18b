// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/separator.h"

#include "voice/judge.h"
#include "voice/mask.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    Leveller leveller;
    Guesser guesser;
    Judge judge;
    uint32_t frames_owed; ///< Steps until the last frame with sound in it has had its mask
} Stages;

struct Separator {
    VoiceLayout layout;
    Tuning tuning;
    Arena arena;
    Stages stages;
    Stages fresh; ///< As they were made. With a cleared arena, that is all there is to a reset
};

Separator* separator_new(const VoiceLayout* layout)
{
    const Tuning tuning = tuning_for(layout->mode);
    return separator_new_tuned(layout, &tuning);
}

Separator* separator_new_tuned(const VoiceLayout* layout, const Tuning* tuning)
{
    Separator* separator = malloc(sizeof(Separator));
    if (!separator) {
        return NULL;
    }
    *separator = (Separator){.layout = *layout, .tuning = *tuning};
    Stages* fresh = &separator->fresh;
    leveller_init(&fresh->leveller, layout, &separator->arena);
    judge_init(&fresh->judge, layout, tuning, &separator->arena);
    guesser_init(&fresh->guesser, layout, tuning, fresh->judge.pitch_lag, &separator->arena);
    if (separator->arena.failed) {
        separator_free(separator);
        return NULL;
    }
    separator->stages = *fresh;
    return separator;
}

void separator_free(Separator* separator)
{
    if (separator) {
        pursuit_destroy(&separator->fresh.guesser.pursuit);
        arena_destroy(&separator->arena);
        free(separator);
    }
}

void separator_reset(Separator* separator)
{
    separator->stages = separator->fresh;
    arena_clear(&separator->arena);
    pursuit_reset(&separator->stages.guesser.pursuit, &separator->layout);
}

void separator_step(Separator* separator, const float* frame, const VoiceControls* controls,
                    float* mask)
{
    const VoiceLayout* layout = &separator->layout;
    Stages* stages = &separator->stages;
    const Spectrum* spectrum = &stages->leveller.spectrum;
    leveller_update(&stages->leveller, layout, frame);
    if (spectrum->level > 0.0f) {
        stages->frames_owed = layout->lookahead + 1;
    }
    floats_clear(mask, layout->mask_floats);
    if (stages->frames_owed == 0) {
        return;
    }
    --stages->frames_owed;

    guesser_update(&stages->guesser, layout, &separator->tuning, controls, spectrum);
    const float* odds =
        judge_update(&stages->judge, layout, &separator->tuning, spectrum, &stages->guesser);
    if (isfinite(row_sum(odds, layout->stride))) {
        mask_make(mask, layout, controls, odds);
    } else {
        separator_reset(separator); // Or the running means would keep the fault for ever
    }
}
