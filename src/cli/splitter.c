// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/splitter.h"

#include "cli/report.h"
#include "method/method.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/// The residual at which a method's solve ends. It falls about evenly in its logarithm.
#define FINAL_RESIDUAL 1e-7

struct Splitter {
    const char* name;
    SplitListener listener;
    uint32_t channels;
    uint32_t most_frames;
    UnsingEngine* engine; ///< One of these two is set
    MethodStream* method;
    uint32_t early; ///< Frames of the engine's output that still come from before the start
    int64_t frames_in;
    int64_t frames_out;
    float* input[UNSING_MAX_CHANNELS];
    float* stems[STEM_COUNT][UNSING_MAX_CHANNELS];
    float samples[];
};

SplitSettings split_defaults(void)
{
    SplitSettings settings = {0};
    for (int control = 0; control < CONTROL_COUNT; ++control) {
        settings.controls[control] = unsing_control_info((UnsingControl)control)->initial;
    }
    settings.controls[UNSING_RENDER] = UNSING_RENDER_OFFLINE;
    return settings;
}

static bool check(const Splitter* splitter, UnsingStatus status)
{
    return status == UNSING_OK || FAIL(splitter->name, "%s", unsing_status_text(status));
}

static bool start_engine(Splitter* splitter, const SplitSettings* settings, double rate)
{
    const UnsingConfig config = {.rate = rate, .channels = splitter->channels, .offline = true};
    if (!check(splitter, unsing_new(&config, &splitter->engine))) {
        return false;
    }
    for (int control = 0; control < CONTROL_COUNT; ++control) {
        unsing_set(splitter->engine, (UnsingControl)control, settings->controls[control]);
    }
    splitter->early = unsing_latency(splitter->engine);
    return true;
}

static bool on_iteration(void* context, uint32_t iterations, double residual)
{
    (void)iterations;
    const Splitter* const splitter = context;
    const double share = fmin(fmax(log(residual) / log(FINAL_RESIDUAL), 0), 1);
    const double in_hand = (double)(splitter->frames_in - splitter->frames_out);
    splitter->listener.advance(splitter->listener.context,
                               splitter->frames_out + (int64_t)(share * in_hand));
    return true;
}

static bool start_method(Splitter* splitter, const SplitSettings* settings, double rate)
{
    if (settings->method == UNSING_PCP_QUATERNION && splitter->channels != 2) {
        return FAIL(splitter->name, "--method quaternion needs stereo, and this has %u channel%s",
                    splitter->channels, splitter->channels == 1 ? "" : "s");
    }
    const MethodConfig config = {.method = settings->method,
                                 .rate = rate,
                                 .channels = splitter->channels,
                                 .sparsity = (double)settings->controls[UNSING_SPARSITY],
                                 .proceed = on_iteration,
                                 .context = splitter};
    return check(splitter, method_new(&config, &splitter->method));
}

Splitter* splitter_new(const SplitSettings* settings, const AudioInfo* info, uint32_t most_frames,
                       const char* name, SplitListener listener)
{
    const uint32_t channels = info->channels.count;
    const size_t samples = (size_t)(1 + STEM_COUNT) * channels * most_frames;
    Splitter* const splitter = calloc(1, sizeof *splitter + samples * sizeof(float));
    if (!splitter) {
        report(name, "%s", unsing_status_text(UNSING_NO_MEMORY));
        return NULL;
    }
    *splitter = (Splitter){
        .name = name, .listener = listener, .channels = channels, .most_frames = most_frames};
    for (size_t c = 0; c < channels; ++c) {
        splitter->input[c] = splitter->samples + c * (1 + STEM_COUNT) * most_frames;
        splitter->stems[STEM_VOCAL][c] = splitter->input[c] + most_frames;
        splitter->stems[STEM_BACKING][c] = splitter->stems[STEM_VOCAL][c] + most_frames;
    }
    if (!(settings->by_method ? start_method : start_engine)(splitter, settings, info->rate)) {
        splitter_free(splitter);
        return NULL;
    }
    return splitter;
}

void splitter_free(Splitter* splitter)
{
    if (splitter) {
        unsing_free(splitter->engine);
        method_free(splitter->method);
    }
    free(splitter);
}

/// Hands over the frames of the stems from `start` up to `end`.
static bool deliver(Splitter* splitter, uint32_t start, uint32_t end)
{
    Stems stems = {.frames = end - start};
    for (size_t stem = 0; stem < STEM_COUNT; ++stem) {
        for (uint32_t c = 0; c < splitter->channels; ++c) {
            stems.planes[stem][c] = splitter->stems[stem][c] + start;
        }
    }
    splitter->frames_out += stems.frames;
    splitter->listener.advance(splitter->listener.context, splitter->frames_out);
    return stems.frames == 0 || splitter->listener.take(splitter->listener.context, &stems);
}

static bool run_engine(Splitter* splitter, uint32_t frames)
{
    unsing_process(splitter->engine, (const float* const*)splitter->input,
                   splitter->stems[STEM_BACKING], splitter->stems[STEM_VOCAL], frames);
    const uint32_t early = splitter->early < frames ? splitter->early : frames;
    splitter->early -= early;
    return deliver(splitter, early, frames);
}

static bool flush_engine(Splitter* splitter)
{
    for (uint32_t c = 0; c < splitter->channels; ++c) {
        memset(splitter->input[c], 0, splitter->most_frames * sizeof(float));
    }
    for (uint32_t left = unsing_latency(splitter->engine), frames = 0; left > 0; left -= frames) {
        frames = left < splitter->most_frames ? left : splitter->most_frames;
        if (!run_engine(splitter, frames)) {
            return false;
        }
    }
    return true;
}

static bool drain_method(Splitter* splitter)
{
    uint32_t frames = 0;
    do {
        frames = method_pull(splitter->method, splitter->stems[STEM_BACKING],
                             splitter->stems[STEM_VOCAL], splitter->most_frames);
    } while (frames > 0 && deliver(splitter, 0, frames));
    return frames == 0;
}

static bool run_method(Splitter* splitter, uint32_t frames)
{
    for (uint32_t done = 0, taken = 0; done < frames; done += taken) {
        const float* rest[UNSING_MAX_CHANNELS];
        for (uint32_t c = 0; c < splitter->channels; ++c) {
            rest[c] = splitter->input[c] + done;
        }
        if (!check(splitter, method_push(splitter->method, rest, frames - done, &taken)) ||
            !drain_method(splitter)) {
            return false;
        }
    }
    return true;
}

bool splitter_feed(Splitter* splitter, const float* interleaved, uint32_t frames)
{
    channels_split(interleaved, splitter->input, splitter->channels, frames);
    splitter->frames_in += frames;
    return splitter->engine ? run_engine(splitter, frames) : run_method(splitter, frames);
}

bool splitter_finish(Splitter* splitter)
{
    return splitter->engine
               ? flush_engine(splitter)
               : check(splitter, method_finish(splitter->method)) && drain_method(splitter);
}
