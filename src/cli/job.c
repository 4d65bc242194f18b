// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/job.h"

#include "cli/output.h"
#include "cli/plot.h"

#include <unistd.h>

#define MISPLACED " without sending them to loudspeakers that they are not for"
#define FORCE_HINT "; --force overwrites it"

_Static_assert((int)OUTPUT_COUNT <= (int)OUTFILES_PER_JOB,
               "every output needs a claim and a clean-up");

const char* const OUTPUT_SUFFIXES[OUTPUT_COUNT] = {
    [STEM_VOCAL] = ".vocal", [STEM_BACKING] = ".backing", [OUTPUT_PLOT] = ".plot"};

typedef struct {
    const Run* run;
    const Options* options;
    const InputPath* path;
    size_t index;
    Reader* reader;
    Input* input;
    Digest file_digest; ///< These two are as in Recipe
    Digest sound_digest;
    Target targets[OUTPUT_COUNT]; ///< Only those that are wanted
    AudioFormat formats[STEM_COUNT];
    bool all_exist; ///< In a batch, so that an earlier run may have finished the song
    OutFile files[OUTPUT_COUNT];
    Writer* writers[STEM_COUNT]; ///< NULL for a stem that is not wanted
    Spectrogram* spectrogram;    ///< NULL if there is no plot
} Job;

// Planning

static bool name_after_input(Target* target, const char* folder, const InputPath* input, int output,
                             const char* extension)
{
    // The folder of /dev/stdin or of the shell's <(...) is no place for files.
    const bool piped = strcmp(input->path, "-") == 0 || strcmp(input->path, "/dev/stdin") == 0 ||
                       strncmp(input->path, "/dev/fd/", 8) == 0;
    const char* const path = piped ? "stdin" : input->path + (folder ? input->inner : 0);
    const char* const slash = folder && folder[strlen(folder) - 1] != '/' ? "/" : "";
    if (!path_print(target->name, "%s%s%.*s%s.%s", folder ? folder : "", slash,
                    (int)path_title_length(path), path, OUTPUT_SUFFIXES[output], extension)) {
        return FAIL(input->path, "%s", strerror(errno));
    }
    if (!folder) {
        return true;
    }
    if (!path_make_folders(target->name)) {
        const bool file = errno == ENOTDIR && extension_is_media(path_extension(folder));
        return FAIL(folder, "cannot make the folder: %s%s", strerror(errno),
                    file ? "; --backing or --vocal names a file" : "");
    }
    return true;
}

static bool plan_target(Job* job, int output, const char* extension)
{
    Target* const target = &job->targets[output];
    const char* const named = job->options->named[output];
    target->may_replace = named || job->options->force;
    if (named && !path_print(target->name, "%s", named)) {
        return FAIL(named, "%s", strerror(errno));
    }
    if (!named && !name_after_input(target, job->options->folder, job->path, output, extension)) {
        return false;
    }
    return claims_take(job->run->claims, job->path->path, target);
}

static bool has_depth(Type type, const AudioFormat* audio)
{
    AudioFormat fitted;
    return type_fit(type, audio, &fitted) && fitted.encoding == audio->encoding;
}

/// The input's own type if it can hold `audio` as it is, or else WAV.
static Type usual_type(const Options* options, const Input* input, const AudioFormat* audio)
{
    if (options->video || options->type) {
        return options->video ? input->video : options->type;
    }
    AudioFormat fitted;
    const bool holds = audio->type && type_fit(audio->type, audio, &fitted) &&
                       (!options->encoding || has_depth(audio->type, audio));
    return holds ? audio->type : TYPE_WAV;
}

/// The extension of a named file overrules the usual type.
static bool plan_format(Job* job, int stem, Type usual, const AudioFormat* audio)
{
    const Target* const target = &job->targets[stem];
    const char* const name = target_name(target);
    const char* const extension = path_extension(target->name);
    const bool overrules = extension_is_media(extension) && !type_suits(usual, extension);
    const Type chosen = overrules ? type_named(extension) : usual;
    const Type type = target->stream ? TYPE_WAV : chosen;
    if (type == TYPE_OTHER) {
        return FAIL(name, "cannot write this format; use " FILE_TYPE_NAMES);
    }
    const Channels* const channels = &audio->channels;
    if (!type_fit(type, audio, &job->formats[stem])) {
        const bool by_layout = channels->count <= 8 && type != TYPE_MP3;
        return FAIL(name, "%s cannot hold %u channels%s; %s can", FILE_TYPES[type].name,
                    channels->count, by_layout ? MISPLACED : "",
                    type_is_video(type) ? "mkv" : "wav or opus");
    }
    if (job->options->encoding && !has_depth(type, audio)) {
        return FAIL(name, "%s does not have that --depth; wav does", FILE_TYPES[type].name);
    }
    return true;
}

/// In a batch, a song whose outputs are all there may be finished. Otherwise they are in the way.
static bool check_existing(Job* job)
{
    const Target* obstacle = NULL;
    job->all_exist = job->options->batch;
    for (int output = OUTPUT_COUNT - 1; output >= 0; --output) {
        const Target* const target = &job->targets[output];
        const bool there = target->exists && !target->may_replace;
        obstacle = there ? target : obstacle;
        job->all_exist &= there || !job->options->wanted[output];
    }
    if (obstacle && !job->all_exist) {
        return FAIL(obstacle->name, "already exists" FORCE_HINT);
    }
    return true;
}

/// Chooses and claims the name and the format of each output.
static bool plan_outputs(Job* job)
{
    const Options* const options = job->options;
    const Input* const input = job->input;
    AudioFormat audio = input->audio;
    audio.encoding = options->encoding ? options->encoding : audio.encoding;
    const Type usual = usual_type(options, input, &audio);
    if (usual == TYPE_OTHER) {
        return FAIL(input->source.name, "has no picture for --format video");
    }
    const char* const own = path_extension(job->path->path);
    const char* const extension =
        !options->type && type_suits(usual, own) ? own : FILE_TYPES[usual].name;
    for (int output = 0; output < OUTPUT_COUNT; ++output) {
        const bool plot = output == OUTPUT_PLOT;
        if (!options->wanted[output]) {
            continue;
        }
        if (!plan_target(job, output, plot ? "png" : extension)) {
            return false;
        }
        if (!plot && !plan_format(job, output, usual, &audio)) {
            return false;
        }
    }
    return check_existing(job);
}

/// Warns of what the outputs lack, and of options that do nothing for this input.
static void warn_of_losses(const Job* job)
{
    const Options* const options = job->options;
    const Input* const input = job->input;
    const char* const name = input->source.name;
    const AudioFormat* const own = &input->audio;
    bool format_used = !options->type && !options->video;
    for (int stem = 0; stem < STEM_COUNT; ++stem) {
        const AudioFormat* const audio = &job->formats[stem];
        const char* const type = FILE_TYPES[audio->type].name;
        if (!options->wanted[stem] || (stem > 0 && audio->type == job->formats[0].type)) {
            continue;
        }
        format_used |= audio->type == (options->video ? input->video : options->type);
        if (audio->rate != own->rate) {
            report(name, "warning: %s has no rate of %d Hz, so it gets %d Hz", type, own->rate,
                   audio->rate);
        }
        const uint32_t bits = encoding_bits(audio->encoding);
        if (!options->encoding && bits > 0 && bits < encoding_bits(own->encoding)) {
            report(name, "warning: %s gets %u bits of the input's %u; wav has that depth", type,
                   bits, encoding_bits(own->encoding));
        }
        if (vorbis_misplaces(audio)) {
            report(name, "warning: ogg cannot hold %u channels" MISPLACED "; wav or opus can",
                   own->channels.count);
        } else if (own->channels.mask && !audio->channels.mask) {
            report(name, "warning: %s cannot name this layout, so the channels are only numbered",
                   type);
        }
    }
    if (!format_used) {
        report(NULL, "warning: --format has no effect, as each output's name decides its format");
    }
    options_warn_of_unused_controls(options, name, own->channels.count);
    if (input->tags.dropped) {
        report(name, "warning: a cover or tag past %d MB is dropped", MAX_TAG_BYTES / 1000000);
    }
}

// Running

static int on_read(void* reader, float** planes, uint32_t frames)
{
    return reader_read(reader, planes, frames);
}

static bool on_stems(void* context, const Stems* stems)
{
    Job* const job = context;
    if (job->spectrogram) {
        spectrogram_add(job->spectrogram, stems);
    }
    for (size_t stem = 0; stem < STEM_COUNT; ++stem) {
        Writer* const writer = job->writers[stem];
        if (writer && !writer_write(writer, stems->planes[stem], (int)stems->frames)) {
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

static bool open_output(Job* job, size_t output)
{
    const AudioFormat* const audio = &job->input->audio;
    if (!job->options->wanted[output]) {
        return true;
    }
    if (!outfile_open(&job->files[output], &job->targets[output])) {
        return false;
    }
    if (output == OUTPUT_PLOT) {
        job->spectrogram = spectrogram_new(audio->rate, audio->channels.count);
        return true;
    }
    job->writers[output] =
        writer_new((Output){&job->files[output], job->input, job->formats[output]});
    return job->writers[output] != NULL;
}

static bool finish(Job* job)
{
    for (size_t stem = 0; stem < STEM_COUNT; ++stem) {
        if (job->writers[stem] && !writer_finish(job->writers[stem])) {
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
        output < STEM_COUNT ? &job->formats[output] : &job->input->audio;
    return (Recipe){job->file_digest, job->sound_digest,
                    digest_options(&job->options->split, output, audio)};
}

/// Without --force, only what Unsing wrote is replaced for good.
static bool commit(Job* job)
{
    job->sound_digest = reader_finish(job->reader);
    for (size_t output = 0; output < OUTPUT_COUNT; ++output) {
        OutFile* const file = &job->files[output];
        if (file->target && !file->target->stream) {
            const Recipe recipe = recipe_of(job, output);
            file->keeps_old = file->target->may_replace && !job->options->force &&
                              provenance_of(file->target->path, &recipe) == PROVENANCE_UNKNOWN;
            provenance_record(file->fd, &recipe);
        }
    }
    return outfiles_commit(job->files, OUTPUT_COUNT);
}

/// The first of the outputs whose record is `wanted`, or NULL.
static const char* find_output(const Job* job, const Provenance* found, Provenance wanted)
{
    for (size_t output = 0; output < OUTPUT_COUNT; ++output) {
        if (job->options->wanted[output] && found[output] == wanted) {
            return job->targets[output].name;
        }
    }
    return NULL;
}

static void read_records(const Job* job, Provenance* found)
{
    for (size_t output = 0; output < OUTPUT_COUNT; ++output) {
        const Target* const target = &job->targets[output];
        const Recipe recipe = recipe_of(job, output);
        const bool readable = target->exists && !target->stream && job->file_digest.hex[0];
        found[output] = readable ? provenance_of(target->path, &recipe) : PROVENANCE_UNKNOWN;
    }
}

/// Skips a song whose outputs are all there. It fails only if they are known to be another song's.
static bool check_finished(Job* job)
{
    Provenance found[OUTPUT_COUNT];
    read_records(job, found);
    if (find_output(job, found, PROVENANCE_OTHER_FILE)) { // Perhaps only its tags have changed
        job->sound_digest = reader_finish(job->reader);
        if (!job->sound_digest.hex[0]) {
            return false;
        }
        read_records(job, found);
    }
    const char* const name = job->input->source.name;
    const char* const foreign = find_output(job, found, PROVENANCE_OTHER_SOUND);
    const char* const different = find_output(job, found, PROVENANCE_OTHER_OPTIONS);
    const char* const unknown = find_output(job, found, PROVENANCE_UNKNOWN);
    const char* const doubtful = unknown ? unknown : find_output(job, found, PROVENANCE_OTHER_FILE);
    if (foreign) {
        return FAIL(name, "is not separated, as %s was made from another input" FORCE_HINT,
                    foreign);
    }
    if (different) {
        report(name, "warning: is skipped, but %s was made with other options" FORCE_HINT,
               different);
    } else if (doubtful) {
        report(name,
               "warning: is skipped, but it cannot be told whether %s was made from it with "
               "these options" FORCE_HINT,
               doubtful);
    } else if (job->run->progress) {
        report(name, "is already separated; --force does it again");
    }
    return true;
}

static void report_outputs(const Job* job)
{
    warn_of_losses(job);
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

static bool make_outputs(Job* job)
{
    if (job->input->source.seekable) {
        job->file_digest = digest_file(job->input->source.fd);
    }
    if (job->all_exist) {
        return check_finished(job);
    }
    for (size_t output = 0; output < OUTPUT_COUNT; ++output) {
        if (!open_output(job, output)) {
            return false;
        }
    }
    const AudioFormat* const audio = &job->input->audio;
    const SampleSource source = {job->input->source.name, audio->rate, audio->channels.count,
                                 on_read, job->reader};
    const StemSink sink = {on_stems, on_advance, job};
    if (!separate(source, &job->options->split, sink) || !finish(job) || !commit(job)) {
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

bool job_run(const Run* run, const InputPath* input, size_t index, int claimed)
{
    memory_set_subject(source_name(input->path));
    Job job = {.run = run, .options = run->options, .path = input, .index = index};
    job.reader = reader_open(input->path);
    job.input = job.reader ? reader_input(job.reader) : NULL;
    const bool planned = job.input && plan_outputs(&job);
    if (claimed >= 0) {
        close(claimed);
    }
    const bool done = planned && make_outputs(&job);
    clean_up(&job);
    return done;
}
