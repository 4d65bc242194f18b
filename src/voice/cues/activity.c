// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/cues/activity.h"

#include "voice/curves.h"

enum { AROUND_BINS = 16 };

static const float RECENT_SECONDS = 0.06f;
static const float USUAL_SECONDS = 2.0f;
static const float FLOOR = 0.02f;

void activity_init(Activity* activity, const VoiceLayout* layout, float seconds, Arena* arena)
{
    *activity = (Activity){
        .around = arena_floats(arena, layout->stride),
        .recent = arena_floats(arena, layout->stride),
        .usual = arena_floats(arena, layout->stride),
        .usual_voice = arena_floats(arena, layout->stride),
        .usual_whole = arena_floats(arena, layout->stride),
        .recent_forgetting = forgetting_over(RECENT_SECONDS, layout),
        .phrase_forgetting = forgetting_over(seconds, layout),
        .usual_forgetting = forgetting_over(USUAL_SECONDS, layout),
    };
}

void share_around(float* around, const float* share, const float* magnitude, size_t count,
                  size_t width)
{
    ROW whole[MAX_BINS];
    row_multiply(around, share, magnitude, count);
    row_smooth(around, around, count, width);
    row_smooth(whole, magnitude, count, width);
    row_divide(around, around, whole, count);
}

void activity_guess(Activity* activity, const VoiceLayout* layout, const Spectrum* spectrum,
                    const float* guess)
{
    const size_t bins = layout->stride;
    share_around(activity->around, guess, spectrum->magnitude, bins, AROUND_BINS);
    row_follow(activity->recent, forgetting_next(&activity->recent_forgetting), guess, bins);

    ROW voice[MAX_BINS];
    row_multiply(voice, guess, spectrum->magnitude, layout->body);
    const float share = body_mean(layout, voice) / (spectrum->level + TINY);
    row_follow(&activity->phrase_share, forgetting_next(&activity->phrase_forgetting), &share, 1);
    activity->phrase = quick_log(activity->phrase_share + FLOOR);
}

void activity_confirm(Activity* activity, const VoiceLayout* layout, const float* magnitude,
                      const float* odds)
{
    const size_t bins = layout->stride;
    const float share = forgetting_next(&activity->usual_forgetting);
    ROW voice[MAX_BINS];
    row_logistic(voice, odds, bins);
    row_multiply(voice, voice, magnitude, bins);
    row_follow(activity->usual_voice, share, voice, bins);
    row_follow(activity->usual_whole, share, magnitude, bins);
    row_divide(activity->usual, activity->usual_voice, activity->usual_whole, bins);
}
