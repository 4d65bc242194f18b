// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/job.h"

#include "cli/encoder.h"
#include "cli/input.h"
#include "cli/plan.h"
#include "cli/plot.h"
#include "cli/report.h"

#include <stdlib.h>

/// Samples in a block over all channels: few system calls, yet every buffer stays in the cache.
enum { BLOCK_SAMPLES = 32768 };

struct Job {
    const Run* run;
    size_t index;
    const char* name;
    Input* input;
    const AudioInfo* info;
    uint32_t block_frames;
    Plan plan;
    Splitter* splitter;
    OutFile files[OUTPUT_COUNT];
    Encoder* encoders[STEM_COUNT]; ///< NULL for a stem that is not wanted
    Spectrogram* spectrogram;      ///< NULL if there is no plot
    float block[BLOCK_SAMPLES];
};

static bool on_stems(void* context, const Stems* stems)
{
    Job* const job = context;
    if (job->spectrogram) {
        spectrogram_add(job->spectrogram, stems);
    }
    for (size_t stem = 0; stem < STEM_COUNT; ++stem) {
        if (job->encoders[stem] &&
            !encoder_write(job->encoders[stem], stems->planes[stem], stems->frames)) {
            return false;
        }
    }
    return true;
}

static void on_advance(void* context, int64_t frames)
{
    const Job* const job = context;
    const double rate = job->info->rate;
    progress_update(job->run->progress, job->index, (double)frames / rate,
                    (double)job->info->frames / rate);
}

Job* job_new(const Run* run, size_t index)
{
    const char* const path = run->options->inputs[index];
    Job* const job = calloc(1, sizeof *job);
    if (!job) {
        report(input_name(path), "%s", unsing_status_text(UNSING_NO_MEMORY));
        return NULL;
    }
    job->run = run;
    job->index = index;
    job->name = input_name(path);
    job->input = input_open(path);
    job->info = job->input ? input_info(job->input) : NULL;
    if (!job->input || !plan_outputs(&job->plan, run->options, index, job->info, run->claims)) {
        job_free(job);
        return NULL;
    }
    job->block_frames = BLOCK_SAMPLES / job->info->channels.count;
    return job;
}

static bool open_output(Job* job, size_t output)
{
    if (!outfile_open(&job->files[output], &job->plan.targets[output])) {
        return false;
    }
    if (output == OUTPUT_PLOT) {
        job->spectrogram = spectrogram_new(job->info->rate, job->info->channels.count);
        return job->spectrogram || FAIL(job->name, "%s", unsing_status_text(UNSING_NO_MEMORY));
    }
    job->encoders[output] =
        encoder_new(&job->files[output], job->plan.formats[output], job->info, job->block_frames);
    return job->encoders[output] != NULL;
}

static bool begin(Job* job)
{
    const Options* const options = job->run->options;
    job->splitter = splitter_new(&options->split, job->info, job->block_frames, job->name,
                                 (SplitListener){on_stems, on_advance, job});
    bool ready = job->splitter != NULL;
    for (size_t output = 0; ready && output < OUTPUT_COUNT; ++output) {
        ready = !options->wanted[output] || open_output(job, output);
    }
    return ready;
}

static bool separate(Job* job)
{
    int64_t frames = 0;
    do {
        frames = input_read(job->input, job->block, job->block_frames);
    } while (frames > 0 && splitter_feed(job->splitter, job->block, (uint32_t)frames));
    return frames == 0 && splitter_finish(job->splitter);
}

static bool finish(Job* job)
{
    for (size_t stem = 0; stem < STEM_COUNT; ++stem) {
        if (job->encoders[stem] && !encoder_finish(job->encoders[stem])) {
            return false;
        }
    }
    return (!job->spectrogram ||
            plot_write(&job->files[OUTPUT_PLOT], job->spectrogram, path_base(job->name))) &&
           outfiles_commit(job->files, OUTPUT_COUNT);
}

static void announce(const Job* job)
{
    for (size_t output = 0; output < OUTPUT_COUNT; ++output) {
        const Target* const target = job->files[output].target;
        if (target && !target->stream && job->run->progress) {
            report(NULL, "wrote %s", target->name);
        }
        if (target && output < STEM_COUNT) {
            encoder_report_clipping(job->encoders[output]);
        }
    }
}

bool job_run(Job* job)
{
    if (!begin(job) || !separate(job) || !finish(job)) {
        return false;
    }
    announce(job);
    return true;
}

void job_free(Job* job)
{
    if (!job) {
        return;
    }
    for (size_t stem = 0; stem < STEM_COUNT; ++stem) {
        encoder_free(job->encoders[stem]);
    }
    for (size_t output = 0; output < OUTPUT_COUNT; ++output) {
        outfile_close(&job->files[output]);
    }
    spectrogram_free(job->spectrogram);
    splitter_free(job->splitter);
    input_free(job->input);
    free(job);
}
