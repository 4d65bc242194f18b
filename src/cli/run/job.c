// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/run/job.h"

#include "cli/plot/plot.h"
#include "cli/system/report.h"
#include "cli/write/writer.h"

struct Job {
    const Run* run;
    size_t index;
    Reader* reader;
    Input* input;
    Plan plan;
    OutFile files[OUTPUT_COUNT];
    Writer* writers[STEM_COUNT]; ///< NULL for a stem that is not wanted
    Spectrogram* spectrogram;    ///< NULL if there is no plot
};

static bool on_stems(void* context, const Stems* stems)
{
    Job* const job = context;
    if (job->spectrogram) {
        spectrogram_add(job->spectrogram, stems);
    }
    for (size_t stem = 0; stem < STEM_COUNT; ++stem) {
        if (job->writers[stem] &&
            !writer_write(job->writers[stem], stems->planes[stem], (int)stems->frames)) {
            return false;
        }
    }
    return true;
}

static void on_advance(void* context, int64_t frames)
{
    const Job* const job = context;
    const double rate = job->input->sound.rate;
    progress_update(job->run->progress, job->index, (double)frames / rate,
                    (double)job->input->frames / rate);
}

Job* job_new(const Run* run, size_t index)
{
    const char* const path = run->inputs->files[index].path;
    Job* const job = calloc(1, sizeof *job);
    if (!job) {
        report(source_name(path), "%s", strerror(ENOMEM));
        return NULL;
    }
    job->run = run;
    job->index = index;
    job->reader = reader_open(path);
    job->input = job->reader ? reader_input(job->reader) : NULL;
    if (!job->input || !plan_outputs(&job->plan, run, index, job->input)) {
        job_free(job);
        return NULL;
    }
    return job;
}

static bool open_output(Job* job, size_t output)
{
    const Sound* const sound = &job->input->sound;
    if (!outfile_open(&job->files[output], &job->plan.targets[output])) {
        return false;
    }
    if (output == OUTPUT_PLOT) {
        job->spectrogram = spectrogram_new(sound->rate, sound->channels.count);
        return job->spectrogram || FAIL(job->input->source.name, "%s", strerror(ENOMEM));
    }
    job->writers[output] =
        writer_new((Output){&job->files[output], job->input, job->plan.sounds[output]});
    return job->writers[output] != NULL;
}

static bool finish(Job* job)
{
    for (size_t stem = 0; stem < STEM_COUNT; ++stem) {
        if (job->writers[stem] && !writer_finish(job->writers[stem])) {
            return false;
        }
    }
    const char* const title = path_base(job->input->source.name);
    if (job->spectrogram && !plot_write(&job->files[OUTPUT_PLOT], job->spectrogram, title)) {
        return false;
    }
    return outfiles_commit(job->files, OUTPUT_COUNT);
}

static void announce(const Job* job)
{
    plan_warn(&job->plan, job->run->options, job->input);
    for (size_t output = 0; output < OUTPUT_COUNT; ++output) {
        const Target* const target = job->files[output].target;
        if (target && !target->stream && job->run->progress) {
            report(NULL, "wrote %s", target->name);
        }
        if (target && output < STEM_COUNT) {
            writer_warn(job->writers[output]);
        }
    }
}

bool job_run(Job* job)
{
    const Options* const options = job->run->options;
    if (job->plan.finished) {
        if (job->run->progress) {
            report(job->input->source.name, "is already separated; --force does it again");
        }
        return true;
    }
    for (size_t output = 0; output < OUTPUT_COUNT; ++output) {
        if (options->wanted[output] && !open_output(job, output)) {
            return false;
        }
    }
    const SplitListener listener = {on_stems, on_advance, job};
    if (!split(job->reader, &options->split, listener) || !finish(job)) {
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
        writer_free(job->writers[stem]);
    }
    for (size_t output = 0; output < OUTPUT_COUNT; ++output) {
        outfile_close(&job->files[output]);
    }
    spectrogram_free(job->spectrogram);
    reader_free(job->reader);
    free(job);
}
