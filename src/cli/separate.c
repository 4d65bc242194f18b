// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/separate.h"

#include "cli/io.h"
#include "pcp/method.h"
#include "stream/mixer.h"

#include <errno.h>
#include <libavutil/macros.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BLOCK_FRAMES = 8192 }; ///< More than two edges at any rate

typedef struct Separation Separation;

struct Separation {
    SampleSource source;
    StemSink sink;
    Gains gains;

    /// The engine or a method. Writes up to `most` frames of the input and of its vocal, in step,
    /// and returns how many, 0 at the end, or -1 on failure.
    int (*pull)(Separation* separation, float** mix, float** vocal, uint32_t most);
    uint32_t edge; ///< Frames to smooth at either end

    UnsingEngine* engine;
    uint32_t preroll; ///< Frames of its output that are yet to come from before the start
    uint32_t tail;    ///< Frames of silence that are yet to push the end through it

    // With two passes, the input waits in a file between the first pass and the engine.
    UnsingEngine* first_pass; ///< NULL with one pass
    int spool;                ///< That file: a ring of `lead` frames for each channel, or -1
    uint32_t lead;            ///< The most frames by which the first pass is ahead
    int64_t spooled;          ///< Frames that the first pass has had
    int64_t replayed;         ///< Frames that the engine has had

    MethodStream* method;
    uint32_t held;   ///< Frames in `input`
    uint32_t pushed; ///< Those of them that it has taken

    bool ended; ///< The source has no more
    int64_t frames_in;
    int64_t frames_out;
    uint32_t buffered; ///< Frames of `mix` and the vocal that are yet to be delivered
    float* input[UNSING_MAX_CHANNELS];
    float* mix[UNSING_MAX_CHANNELS];
    float* stems[STEM_COUNT][UNSING_MAX_CHANNELS];
};

static bool check(const Separation* separation, UnsingStatus status)
{
    return status == UNSING_OK || FAIL(separation->source.name, "%s", unsing_status_text(status));
}

/// Each of two passes is half of the work.
static void show_progress(const Separation* separation)
{
    const int64_t first = separation->first_pass ? separation->frames_in : separation->frames_out;
    separation->sink.advance(separation->sink.context, (first + separation->frames_out) / 2);
}

/// Returns the count of frames, 0 from the end on, or -1.
static int read_input(Separation* separation, uint32_t most)
{
    const SampleSource* const source = &separation->source;
    const int frames =
        separation->ended ? 0 : source->read(source->context, separation->input, most);
    separation->ended = frames <= 0;
    separation->frames_in += FFMAX(frames, 0);
    return frames;
}

// Edges. Two tracks that are separated apart cannot agree on the vocal at their join, but they do
// agree on the mix. So near an edge the vocal is faded to a share of the mix's change since that
// edge. Both vocals then meet at 0 and both backings at the mix, and they join without a click.

#define EDGE_SECONDS 0.005
#define SILENCE 1e-4f ///< -80 dB, below which no step is heard

/// The vocal's share of the mix's slope, by least squares. The outer half is left out, since the
/// separator hears the edge itself as a click.
static float vocal_share(const float* mix, const float* vocal, ptrdiff_t step, uint32_t frames)
{
    double both = 0;
    double whole = 0;
    for (ptrdiff_t i = frames / 2; i < frames; ++i) {
        const double slope = (double)(mix[i * step] - mix[(i - 1) * step]);
        both += slope * (double)(vocal[i * step] - vocal[(i - 1) * step]);
        whole += slope * slope;
    }
    return whole > 0 ? (float)fmin(fmax(both / whole, 0), 1) : 0;
}

/// Changes the `frames` frames of one channel that lie next to an edge, unless the mix is silent
/// there. The pointers are to the outermost frame, and `step` leads inward: 1 or -1.
static void edge_smooth(const float* mix, float* vocal, ptrdiff_t step, uint32_t frames)
{
    if (frames < 2 || fmaxf(fabsf(mix[0]), fabsf(mix[step])) < SILENCE) {
        return;
    }
    const float share = vocal_share(mix, vocal, step, frames);
    const float at_edge = 1.5f * mix[0] - 0.5f * mix[step]; // Half a frame further out
    for (ptrdiff_t i = 0; i < frames; ++i) {
        const float kept = 0.5f - 0.5f * cosf((float)M_PI * (float)i / (float)frames);
        vocal[i * step] = kept * vocal[i * step] + (1 - kept) * share * (mix[i * step] - at_edge);
    }
}

// The engine

/// Like read_input(), with the silent tail after the end.
static int read_with_tail(Separation* separation, uint32_t most)
{
    const int frames = read_input(separation, most);
    if (frames != 0) {
        return frames;
    }
    const uint32_t silent = FFMIN(most, separation->tail);
    separation->tail -= silent;
    for (uint32_t c = 0; c < separation->source.channels; ++c) {
        memset(separation->input[c], 0, silent * sizeof(float));
    }
    return (int)silent;
}

/// Writes the input to the spool at frame `at`, or reads it from there, as far as the ring's end.
static bool swap_with_spool(Separation* separation, int64_t at, uint32_t frames, bool write)
{
    const size_t bytes = frames * sizeof(float);
    for (uint32_t c = 0; c < separation->source.channels; ++c) {
        const off_t offset =
            ((off_t)c * separation->lead + at % separation->lead) * (off_t)sizeof(float);
        float* const samples = separation->input[c];
        errno = ENOSPC; // What a short write means
        if ((write ? pwrite(separation->spool, samples, bytes, offset)
                   : pread(separation->spool, samples, bytes, offset)) != (ssize_t)bytes) {
            return FAIL(separation->source.name, "cannot keep a copy in %s: %s", spool_folder(),
                        strerror(errno));
        }
    }
    return true;
}

/// Runs the first pass as far ahead as it may go, and then reads the engine's input from the spool.
static int read_second_pass(Separation* separation, uint32_t most)
{
    const uint32_t lead = separation->lead;
    while (separation->spooled + BLOCK_FRAMES <= separation->replayed + lead) {
        const int frames = read_with_tail(
            separation, (uint32_t)FFMIN(BLOCK_FRAMES, lead - separation->spooled % lead));
        if (frames == 0) {
            break;
        }
        if (frames < 0 ||
            !swap_with_spool(separation, separation->spooled, (uint32_t)frames, true)) {
            return -1;
        }
        unsing_process(separation->first_pass, (const float* const*)separation->input,
                       separation->input, NULL, (uint32_t)frames);
        separation->spooled += frames;
        show_progress(separation);
    }
    const int64_t at = separation->replayed;
    const uint32_t frames = (uint32_t)FFMIN3(most, separation->spooled - at, lead - at % lead);
    separation->replayed += frames;
    return swap_with_spool(separation, at, frames, false) ? (int)frames : -1;
}

static int pull_engine(Separation* separation, float** mix, float** vocal, uint32_t most)
{
    for (;;) {
        const uint32_t preroll = separation->preroll;
        const uint32_t wanted = preroll ? FFMIN(preroll, most) : most;
        const int frames = separation->first_pass ? read_second_pass(separation, wanted)
                                                  : read_with_tail(separation, wanted);
        if (frames <= 0) {
            return frames;
        }
        unsing_process(separation->engine, (const float* const*)separation->input, mix, vocal,
                       (uint32_t)frames);
        if (preroll == 0) {
            return frames;
        }
        separation->preroll -= (uint32_t)frames;
    }
}

static bool start_engine(Separation* separation, const SplitSettings* settings)
{
    const SampleSource* const source = &separation->source;
    const UnsingConfig config = {
        .rate = source->rate, .channels = source->channels, .offline = true};
    if (!check(separation, unsing_new(&config, &separation->engine))) {
        return false;
    }
    UnsingEngine* const engine = separation->engine;
    for (int control = 0; control < CONTROL_COUNT; ++control) {
        unsing_set(engine, (UnsingControl)control, settings->controls.values[control]);
    }
    unsing_set(engine, UNSING_RENDER, UNSING_RENDER_OFFLINE);
    unsing_set(engine, UNSING_BACKING_GAIN, 0); // The gains must wait until the edges are smoothed
    unsing_set(engine, UNSING_VOCAL_GAIN, 0);
    separation->pull = pull_engine;
    separation->edge = (uint32_t)(EDGE_SECONDS * source->rate);
    separation->preroll = separation->tail = unsing_latency(engine);
    if (!settings->two_pass) {
        return true;
    }
    separation->spool = spool_open();
    if (separation->spool < 0) {
        return FAIL(source->name, "cannot keep a copy in %s: %s", spool_folder(), strerror(errno));
    }
    return check(separation,
                 unsing_add_first_pass(engine, &separation->first_pass, &separation->lead));
}

// The paper's methods, whose vocal is left as it is at the edges too

/// The residual at which a solve ends. It falls about evenly in its logarithm.
#define FINAL_RESIDUAL 1e-7

static bool on_iteration(void* context, uint32_t iterations, double residual)
{
    (void)iterations;
    const Separation* const separation = context;
    const double share = fmin(fmax(log(residual) / log(FINAL_RESIDUAL), 0), 1);
    const double pending = (double)(separation->frames_in - separation->frames_out);
    separation->sink.advance(separation->sink.context,
                             separation->frames_out + (int64_t)(share * pending));
    return true;
}

static bool feed_method(Separation* separation)
{
    if (separation->pushed == separation->held) {
        const int frames = read_input(separation, BLOCK_FRAMES);
        if (frames <= 0) {
            return frames == 0 && check(separation, method_finish(separation->method));
        }
        separation->held = (uint32_t)frames;
        separation->pushed = 0;
    }
    const float* rest[UNSING_MAX_CHANNELS];
    for (uint32_t c = 0; c < separation->source.channels; ++c) {
        rest[c] = separation->input[c] + separation->pushed;
    }
    uint32_t taken = 0;
    const UnsingStatus status =
        method_push(separation->method, rest, separation->held - separation->pushed, &taken);
    separation->pushed += taken;
    return check(separation, status);
}

static int pull_method(Separation* separation, float** mix, float** vocal, uint32_t most)
{
    do {
        const uint32_t frames = method_pull(separation->method, mix, vocal, most);
        if (frames > 0 || separation->ended) {
            return (int)frames;
        }
    } while (feed_method(separation));
    return -1;
}

static bool start_method(Separation* separation, const SplitSettings* settings)
{
    const SampleSource* const source = &separation->source;
    if (settings->method == UNSING_PCP_QUATERNION && source->channels != 2) {
        return FAIL(source->name, "--method quaternion needs stereo, and this has %u channel%s",
                    source->channels, source->channels == 1 ? "" : "s");
    }
    const MethodConfig config = {.method = settings->method,
                                 .rate = source->rate,
                                 .channels = source->channels,
                                 .sparsity = (double)settings->controls.values[UNSING_SPARSITY],
                                 .proceed = on_iteration,
                                 .context = separation};
    separation->pull = pull_method;
    return check(separation, method_new(&config, &separation->method));
}

// From the mix and its vocal to stems

/// Delivers what is buffered, but for an edge's worth in case the end comes next.
static bool deliver(Separation* separation, bool last)
{
    const uint32_t buffered = separation->buffered;
    const bool first = separation->frames_out == 0;
    const uint32_t edge = first ? FFMIN(separation->edge, buffered / 2) : separation->edge;
    Stems stems = {.frames = last ? buffered : buffered - edge};
    memcpy(stems.planes, separation->stems, sizeof stems.planes);
    for (uint32_t c = 0; c < separation->source.channels; ++c) {
        const float* const mix = separation->mix[c];
        float* const vocal = separation->stems[STEM_VOCAL][c];
        if (first) {
            edge_smooth(mix, vocal, 1, edge);
        }
        if (last) {
            edge_smooth(mix + buffered - 1, vocal + buffered - 1, -1, edge);
        }
        gains_mix(separation->gains, mix, vocal, separation->stems[STEM_BACKING][c], stems.frames);
    }
    separation->frames_out += stems.frames;
    show_progress(separation);
    const bool taken = separation->sink.take(separation->sink.context, &stems);
    separation->buffered -= stems.frames;
    const size_t kept = separation->buffered * sizeof(float);
    for (uint32_t c = 0; c < separation->source.channels; ++c) {
        memmove(separation->mix[c], separation->mix[c] + stems.frames, kept);
        memmove(separation->stems[STEM_VOCAL][c], stems.planes[STEM_VOCAL][c] + stems.frames, kept);
    }
    return taken;
}

static bool run(Separation* separation)
{
    for (;;) {
        float* mix[UNSING_MAX_CHANNELS];
        float* vocal[UNSING_MAX_CHANNELS];
        for (uint32_t c = 0; c < separation->source.channels; ++c) {
            mix[c] = separation->mix[c] + separation->buffered;
            vocal[c] = separation->stems[STEM_VOCAL][c] + separation->buffered;
        }
        const int frames =
            separation->pull(separation, mix, vocal, BLOCK_FRAMES - separation->buffered);
        if (frames <= 0) {
            return frames == 0 && (separation->buffered == 0 || deliver(separation, true));
        }
        separation->buffered += (uint32_t)frames;
        if (separation->buffered == BLOCK_FRAMES && !deliver(separation, false)) {
            return false;
        }
    }
}

bool separate(SampleSource source, const SplitSettings* settings, StemSink sink)
{
    Separation separation = {
        .source = source, .sink = sink, .gains = gains_of(&settings->controls), .spool = -1};
    float(*const planes)[4][BLOCK_FRAMES] = checked(calloc(source.channels, sizeof *planes));
    for (uint32_t c = 0; c < source.channels; ++c) {
        separation.input[c] = planes[c][0];
        separation.mix[c] = planes[c][1];
        separation.stems[STEM_VOCAL][c] = planes[c][2];
        separation.stems[STEM_BACKING][c] = planes[c][3];
    }
    const bool started = settings->by_method ? start_method(&separation, settings)
                                             : start_engine(&separation, settings);
    const bool done = started && run(&separation);
    unsing_free(separation.engine);
    method_free(separation.method);
    if (separation.spool >= 0) {
        close(separation.spool);
    }
    free(planes);
    return done;
}
