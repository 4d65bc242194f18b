// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/run/job.h"

#include "cli/plot/plot.h"
#include "cli/run/provenance.h"
#include "cli/system/report.h"
#include "cli/write/writer.h"

#include <unistd.h>

typedef struct {
    const Run* run;
    size_t index;
    Reader* reader;
    Input* input;
    Digest digest; ///< Of the input; empty for a pipe
    Plan plan;
    OutFile files[OUTPUT_COUNT];
    Writer* writers[STEM_COUNT]; ///< NULL for a stem that is not wanted
    Spectrogram* spectrogram;    ///< NULL if there is no plot
} Job;

static bool on_stems(void* context, const Stems* stems)
{
    Job* const job = context;
    if (job->spectrogram) {
        spectrogram_add(job->spectrogram, stems);
    }
    for (size_t stem = 0; stem < STEM_COUNT; ++stem) {
        if (!job->writers[stem]) {
            continue;
        }
        if (!writer_write(job->writers[stem], stems->planes[stem], (int)stems->frames)) {
            return false;
        }
    }
    return true;
}

static void on_advance(void* context, int64_t frames)
{
    const Job* const job = context;
    const double rate = job->input->audio.rate;
    progress_update(job->run->progress, job->index, (double)frames / rate,
                    (double)job->input->frames / rate);
}

static bool prepare(Job* job)
{
    const char* const path = job->run->inputs->files[job->index].path;
    memory_set_subject(source_name(path));
    job->reader = reader_open(path);
    if (!job->reader) {
        return false;
    }
    job->input = reader_input(job->reader);
    return plan_outputs(&job->plan, job->run, job->index, job->input);
}

static bool open_output(Job* job, size_t output)
{
    const AudioFormat* const audio = &job->input->audio;
    if (!job->run->options->wanted[output]) {
        return true;
    }
    if (!outfile_open(&job->files[output], &job->plan.targets[output])) {
        return false;
    }
    if (output == OUTPUT_PLOT) {
        job->spectrogram = spectrogram_new(audio->rate, audio->channels.count);
        return true;
    }
    job->writers[output] =
        writer_new((Output){&job->files[output], job->input, job->plan.formats[output]});
    return job->writers[output] != NULL;
}

static bool finish(Job* job)
{
    for (size_t stem = 0; stem < STEM_COUNT; ++stem) {
        if (!job->writers[stem]) {
            continue;
        }
        if (!writer_finish(job->writers[stem])) {
            return false;
        }
    }
    if (!job->spectrogram) {
        return true;
    }
    const char* const title = basename(job->input->source.name);
    return plot_write(&job->files[OUTPUT_PLOT], job->spectrogram, title);
}

static Recipe recipe_of(const Job* job, size_t output)
{
    const AudioFormat* const audio =
        output < STEM_COUNT ? &job->plan.formats[output] : &job->input->audio;
    return (Recipe){job->digest, digest_options(&job->run->options->split, output, audio)};
}

/// Without --force, only what Unsing wrote is replaced for good.
static bool commit(Job* job)
{
    for (size_t output = 0; output < OUTPUT_COUNT; ++output) {
        OutFile* const file = &job->files[output];
        if (file->target && !file->target->stream) {
            const Recipe recipe = recipe_of(job, output);
            file->keeps_old = file->target->may_replace && !job->run->options->force &&
                              provenance_of(file->target->path, &recipe) == PROVENANCE_UNKNOWN;
            provenance_record(file->fd, &recipe);
        }
    }
    return outfiles_commit(job->files, OUTPUT_COUNT);
}

/// Outputs that are known to be wrong are a failure, and those that may be get a warning.
static bool check_finished(const Job* job)
{
    const char* const name = job->input->source.name;
    const char* doubtful = NULL;
    for (size_t output = 0; output < OUTPUT_COUNT; ++output) {
        const Target* const target = &job->plan.targets[output];
        if (!job->run->options->wanted[output]) {
            continue;
        }
        const Recipe recipe = recipe_of(job, output);
        const Provenance found = job->digest.hex[0] && !target->stream
                                     ? provenance_of(target->path, &recipe)
                                     : PROVENANCE_UNKNOWN;
        if (found == PROVENANCE_OTHER_INPUT || found == PROVENANCE_OTHER_OPTIONS) {
            return FAIL(
                name, "is not separated, as %s was made %s; --force overwrites it", target->name,
                found == PROVENANCE_OTHER_INPUT ? "from another input" : "with other options");
        }
        doubtful = !doubtful && found == PROVENANCE_UNKNOWN ? target->name : doubtful;
    }
    if (doubtful) {
        report(name,
               "warning: is skipped, but it cannot be told whether %s was made from it with "
               "these options; --force overwrites it",
               doubtful);
    } else if (job->run->progress) {
        report(name, "is already separated; --force does it again");
    }
    return true;
}

static void report_outputs(const Job* job)
{
    plan_warn(&job->plan, job->run->options, job->input);
    for (size_t output = 0; output < OUTPUT_COUNT; ++output) {
        const Target* const target = job->files[output].target;
        if (target && job->files[output].kept[0]) {
            report(target->name, "warning: the file that was there is kept as %s",
                   job->files[output].kept);
        }
        if (target && !target->stream && job->run->progress) {
            report(NULL, "wrote %s", target->name);
        }
        if (target && output < STEM_COUNT) {
            writer_warn(job->writers[output]);
        }
    }
}

static bool separate(Job* job)
{
    const Options* const options = job->run->options;
    if (job->input->source.seekable) {
        job->digest = digest_file(job->input->source.fd);
    }
    if (job->plan.all_exist) {
        return check_finished(job);
    }
    for (size_t output = 0; output < OUTPUT_COUNT; ++output) {
        if (!open_output(job, output)) {
            return false;
        }
    }
    const SplitListener listener = {on_stems, on_advance, job};
    if (!split(job->reader, &options->split, listener)) {
        return false;
    }
    if (!finish(job)) {
        return false;
    }
    if (!commit(job)) {
        return false;
    }
    report_outputs(job);
    return true;
}

/// Removes any outputs that were not committed.
static void clean_up(Job* job)
{
    for (size_t stem = 0; stem < STEM_COUNT; ++stem) {
        writer_free(job->writers[stem]);
    }
    for (size_t output = 0; output < OUTPUT_COUNT; ++output) {
        outfile_close(&job->files[output]);
    }
    spectrogram_free(job->spectrogram);
    reader_free(job->reader);
}

bool job_run(const Run* run, size_t index, int claimed)
{
    Job job = {.run = run, .index = index};
    bool done = prepare(&job);
    if (claimed >= 0) {
        close(claimed);
    }
    if (done) {
        done = separate(&job);
    }
    clean_up(&job);
    return done;
}
