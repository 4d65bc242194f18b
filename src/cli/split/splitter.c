// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/split/splitter.h"

#include "cli/split/edges.h"
#include "cli/system/report.h"
#include "pcp/method.h"

/// The residual at which a method's solve ends. It falls about evenly in its logarithm.
#define FINAL_RESIDUAL 1e-7

enum { BLOCK_FRAMES = 8192 }; ///< More than two edges at any rate

typedef struct {
    Reader* reader;
    const SplitSettings* settings;
    SplitListener listener;
    const char* name;
    uint32_t channels;
    int64_t frames_in;
    int64_t frames_out;
    uint32_t buffered; ///< Frames of `mix` and the vocal that are yet to be delivered
    float* input[UNSING_MAX_CHANNELS];
    float* mix[UNSING_MAX_CHANNELS]; ///< The input, delayed as the vocal is
    float* stems[STEM_COUNT][UNSING_MAX_CHANNELS];
} Splitter;

static bool check(const Splitter* splitter, UnsingStatus status)
{
    if (status != UNSING_OK) {
        return FAIL(splitter->name, "%s", unsing_status_text(status));
    }
    return true;
}

static bool deliver(Splitter* splitter, uint32_t frames)
{
    Stems stems = {.frames = frames};
    memcpy(stems.planes, splitter->stems, sizeof stems.planes);
    splitter->frames_out += frames;
    splitter->listener.advance(splitter->listener.context, splitter->frames_out);
    return splitter->listener.take(splitter->listener.context, &stems);
}

/// Delivers what is buffered, but for an edge's worth in case the end comes next. The backing file
/// is mixed as the engine would mix it, but only after the edges are smoothed.
static bool flush_stems(Splitter* splitter, bool last)
{
    const uint32_t buffered = splitter->buffered;
    const uint32_t full_edge =
        (uint32_t)(EDGE_SECONDS * reader_input(splitter->reader)->audio.rate);
    const uint32_t edge = splitter->frames_out == 0 ? FFMIN(full_edge, buffered / 2) : full_edge;
    const uint32_t frames = last ? buffered : buffered - edge;
    const Controls* const controls = &splitter->settings->controls;
    const float mix_gain = controls_gain(controls, UNSING_BACKING_GAIN);
    const float vocal_gain = controls_gain(controls, UNSING_VOCAL_GAIN) - mix_gain;
    for (uint32_t c = 0; c < splitter->channels; ++c) {
        const float* const mix = splitter->mix[c];
        float* const vocal = splitter->stems[STEM_VOCAL][c];
        if (splitter->frames_out == 0) {
            edge_smooth(mix, vocal, 1, edge);
        }
        if (last) {
            edge_smooth(mix + buffered - 1, vocal + buffered - 1, -1, edge);
        }
        for (uint32_t i = 0; i < frames; ++i) {
            splitter->stems[STEM_BACKING][c][i] = mix_gain * mix[i] + vocal_gain * vocal[i];
        }
    }
    const bool taken = deliver(splitter, frames);
    splitter->buffered -= frames;
    for (uint32_t c = 0; c < splitter->channels; ++c) {
        float* const vocal = splitter->stems[STEM_VOCAL][c];
        memmove(splitter->mix[c], splitter->mix[c] + frames, splitter->buffered * sizeof(float));
        memmove(vocal, vocal + frames, splitter->buffered * sizeof(float));
    }
    return taken;
}

/// Fills the input with up to `most` frames: the reader's, and then `*tail` frames of silence that
/// push the last of them through the engine. Returns how many, or -1.
static int fill_input(Splitter* splitter, uint32_t most, uint32_t* tail, bool* ended)
{
    const int frames = *ended ? 0 : reader_read(splitter->reader, splitter->input, (int)most);
    if (frames != 0) {
        return frames;
    }
    *ended = true;
    const uint32_t silent = FFMIN(most, *tail);
    *tail -= silent;
    for (uint32_t c = 0; c < splitter->channels; ++c) {
        memset(splitter->input[c], 0, silent * sizeof(float));
    }
    return (int)silent;
}

static bool run_engine(Splitter* splitter, UnsingEngine* engine)
{
    uint32_t preroll = unsing_latency(engine); // Frames of output from before the start
    uint32_t tail = preroll;
    for (bool ended = false;;) {
        const uint32_t room = BLOCK_FRAMES - splitter->buffered;
        const int frames =
            fill_input(splitter, preroll ? FFMIN(preroll, room) : room, &tail, &ended);
        if (frames < 0) {
            return false;
        }
        if (frames == 0) {
            return flush_stems(splitter, true);
        }
        float* mix[UNSING_MAX_CHANNELS];
        float* vocal[UNSING_MAX_CHANNELS];
        for (uint32_t c = 0; c < splitter->channels; ++c) {
            mix[c] = splitter->mix[c] + splitter->buffered;
            vocal[c] = splitter->stems[STEM_VOCAL][c] + splitter->buffered;
        }
        unsing_process(engine, (const float* const*)splitter->input, mix, vocal, (uint32_t)frames);
        if (preroll > 0) {
            preroll -= (uint32_t)frames;
            continue;
        }
        splitter->buffered += (uint32_t)frames;
        if (splitter->buffered < BLOCK_FRAMES) {
            continue;
        }
        if (!flush_stems(splitter, false)) {
            return false;
        }
    }
}

static bool split_by_engine(Splitter* splitter, double rate)
{
    const UnsingConfig config = {.rate = rate, .channels = splitter->channels, .offline = true};
    UnsingEngine* engine = NULL;
    if (!check(splitter, unsing_new(&config, &engine))) {
        return false;
    }
    for (int control = 0; control < CONTROL_COUNT; ++control) {
        unsing_set(engine, (UnsingControl)control, splitter->settings->controls.values[control]);
    }
    unsing_set(engine, UNSING_RENDER, UNSING_RENDER_OFFLINE);
    unsing_set(engine, UNSING_BACKING_GAIN, 0); // So that the first bus is the mix
    unsing_set(engine, UNSING_VOCAL_GAIN, 0);
    const bool done = run_engine(splitter, engine);
    unsing_free(engine);
    return done;
}

static bool on_iteration(void* context, uint32_t iterations, double residual)
{
    (void)iterations;
    const Splitter* const splitter = context;
    const double share = fmin(fmax(log(residual) / log(FINAL_RESIDUAL), 0), 1);
    const double pending = (double)(splitter->frames_in - splitter->frames_out);
    splitter->listener.advance(splitter->listener.context,
                               splitter->frames_out + (int64_t)(share * pending));
    return true;
}

static bool drain_method(Splitter* splitter, MethodStream* method)
{
    for (;;) {
        const uint32_t frames = method_pull(method, splitter->stems[STEM_BACKING],
                                            splitter->stems[STEM_VOCAL], BLOCK_FRAMES);
        if (frames == 0) {
            return true;
        }
        if (!deliver(splitter, frames)) {
            return false;
        }
    }
}

static bool feed_method(Splitter* splitter, MethodStream* method, uint32_t frames)
{
    splitter->frames_in += frames;
    for (uint32_t done = 0, taken = 0; done < frames; done += taken) {
        const float* rest[UNSING_MAX_CHANNELS];
        for (uint32_t c = 0; c < splitter->channels; ++c) {
            rest[c] = splitter->input[c] + done;
        }
        const UnsingStatus status = method_push(method, rest, frames - done, &taken);
        if (!check(splitter, status)) {
            return false;
        }
        if (!drain_method(splitter, method)) {
            return false;
        }
    }
    return true;
}

static bool run_method(Splitter* splitter, MethodStream* method)
{
    for (;;) {
        const int frames = reader_read(splitter->reader, splitter->input, BLOCK_FRAMES);
        if (frames < 0) {
            return false;
        }
        if (frames == 0) {
            break;
        }
        if (!feed_method(splitter, method, (uint32_t)frames)) {
            return false;
        }
    }
    if (!check(splitter, method_finish(method))) {
        return false;
    }
    return drain_method(splitter, method);
}

static bool split_by_method(Splitter* splitter, double rate)
{
    const SplitSettings* const settings = splitter->settings;
    if (settings->method == UNSING_PCP_QUATERNION && splitter->channels != 2) {
        return FAIL(splitter->name, "--method quaternion needs stereo, and this has %u channel%s",
                    splitter->channels, splitter->channels == 1 ? "" : "s");
    }
    const MethodConfig config = {.method = settings->method,
                                 .rate = rate,
                                 .channels = splitter->channels,
                                 .sparsity = (double)settings->controls.values[UNSING_SPARSITY],
                                 .proceed = on_iteration,
                                 .context = splitter};
    MethodStream* method = NULL;
    if (!check(splitter, method_new(&config, &method))) {
        return false;
    }
    const bool done = run_method(splitter, method);
    method_free(method);
    return done;
}

bool split(Reader* reader, const SplitSettings* settings, SplitListener listener)
{
    const Input* const input = reader_input(reader);
    Splitter splitter = {.reader = reader,
                         .settings = settings,
                         .listener = listener,
                         .name = input->source.name,
                         .channels = input->audio.channels.count};
    float(*const planes)[4][BLOCK_FRAMES] = checked(calloc(splitter.channels, sizeof *planes));
    for (uint32_t c = 0; c < splitter.channels; ++c) {
        splitter.input[c] = planes[c][0];
        splitter.mix[c] = planes[c][1];
        splitter.stems[STEM_VOCAL][c] = planes[c][2];
        splitter.stems[STEM_BACKING][c] = planes[c][3];
    }
    const bool done = settings->by_method ? split_by_method(&splitter, input->audio.rate)
                                          : split_by_engine(&splitter, input->audio.rate);
    free(planes);
    return done;
}
