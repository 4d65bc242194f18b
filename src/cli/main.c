// SPDX-License-Identifier: GPL-3.0-or-later

// The command finds its inputs, and runs a job for each. A module uses only those listed after it:
//
//     job, options, overwrite             one input from start to end, and where its outputs may go
//     plot, separate                      samples to stems
//     output, lossless, mux               stems to bytes
//     input, tags, decode, containers     bytes to samples
//     formats, io, files, versions, process

#include "cli/input.h"
#include "cli/job.h"

#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <libavutil/avstring.h>
#include <libavutil/cpu.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    pid_t pid;
    size_t job;
} Child;

typedef struct {
    Run run;
    InputPath* inputs; ///< Owned, with their paths
    size_t count;
    size_t bad_folders; ///< That could not be read or hold no audio, each reported
    Child children[MAX_JOBS];
    size_t running;
    size_t failed; ///< Jobs
} Batch;

// Finding the inputs

/// The length of the path of a stem's song without its extension, or 0 if this is no stem.
static size_t song_length(const char* path)
{
    const size_t title = path_title_length(path);
    for (size_t i = 0; i < STEM_COUNT; ++i) {
        const size_t size = strlen(OUTPUT_SUFFIXES[i]);
        if (title > size && strncmp(path + title - size, OUTPUT_SUFFIXES[i], size) == 0) {
            return title - size;
        }
    }
    return 0;
}

/// A pattern such as *.mp3 names what an earlier run left along with the songs: a stem beside its
/// song or its fellow stem, and kept copies. Files that are named without any song are meant.
static bool is_left_over(const char* const* names, size_t count, size_t index)
{
    const size_t length = song_length(names[index]);
    const bool kept = path_is_kept_copy(names[index]);
    bool related = kept;
    bool any_song = false;
    for (size_t i = 0; (length > 0 || kept) && i < count; ++i) {
        const size_t other = song_length(names[i]);
        any_song |= other == 0 && !path_is_kept_copy(names[i]);
        related |= i != index && strncmp(names[i], names[index], length) == 0 &&
                   (other == length || path_title_length(names[i]) == length);
    }
    return related && any_song;
}

/// Unless its name is a stem's, a kept copy may be a song that was named as an output by mistake.
static void warn_of_kept_copy(const char* path)
{
    if (song_length(path) == 0) {
        report(path, "warning: is passed over, as a kept copy; name it alone to separate it");
    }
}

static void add(Batch* batch, const char* path, size_t inner)
{
    batch->inputs = checked(reallocarray(batch->inputs, batch->count + 1, sizeof(InputPath)));
    batch->inputs[batch->count++] = (InputPath){checked(strdup(path)), inner};
}

/// Tries in silence, and in a process of its own, which a decoder's crash may end. If there can be
/// no such process, the file's job will find out.
static bool is_readable(const char* path)
{
    const pid_t pid = fork();
    if (pid == 0) {
        close(STDERR_FILENO);
        _exit(reader_open(path) ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    int status = 0;
    return pid < 0 || waitpid(pid, &status, 0) < 0 || status == 0;
}

/// A well-known extension is enough, so that a song that cannot be read is reported.
static bool is_song(const FTSENT* entry)
{
    struct stat status;
    const bool exists = stat(entry->fts_path, &status) == 0;
    if (!exists || !S_ISREG(status.st_mode) || song_length(entry->fts_name) > 0) {
        return false;
    }
    const char* const extension = path_extension(entry->fts_name);
    if (!extension_is_media(extension) && !is_readable(entry->fts_path)) {
        return false;
    }
    if (av_match_name(extension, "zip,rar,7z,tar,iso,part,crdownload")) {
        return FAIL(entry->fts_path,
                    "warning: is passed over, as an archive or an unfinished download");
    }
    if (path_is_kept_copy(entry->fts_name)) {
        warn_of_kept_copy(entry->fts_path);
        return false;
    }
    return true;
}

static int by_name(const FTSENT** a, const FTSENT** b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

/// Links to folders are not followed, so the search ends. Hidden names are not the user's songs.
static void search(Batch* batch, const char* folder)
{
    char root[PATH_MAX] = "";
    av_strlcpy(root, folder, sizeof root);
    FTS* const walk =
        fts_open((char*[]){root, NULL}, FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR, by_name);
    if (!walk) {
        report(folder, "%s", strerror(errno));
        ++batch->bad_folders;
        return;
    }
    const size_t before = batch->count + batch->bad_folders;
    for (FTSENT* entry = fts_read(walk); entry; entry = fts_read(walk)) {
        if (entry->fts_level > 0 && entry->fts_name[0] == '.') {
            fts_set(walk, entry, FTS_SKIP);
        } else if (entry->fts_info == FTS_DNR || entry->fts_info == FTS_ERR) {
            report(entry->fts_path, "%s", strerror(entry->fts_errno));
            ++batch->bad_folders;
        } else if (is_song(entry)) {
            const size_t inner = strlen(root);
            add(batch, entry->fts_path, inner + strspn(entry->fts_path + inner, "/"));
        }
    }
    fts_close(walk);
    if (batch->count + batch->bad_folders == before) {
        report(folder, "holds no audio files to separate");
        ++batch->bad_folders;
    }
}

/// Whether the other stem of the same song is named too.
static bool has_other_stem(const char* const* names, size_t count, size_t index)
{
    const size_t length = song_length(names[index]);
    for (size_t i = 0; i < count; ++i) {
        if (song_length(names[i]) == length && strncmp(names[i], names[index], length) == 0 &&
            path_title_length(names[i]) != path_title_length(names[index])) {
            return true;
        }
    }
    return false;
}

/// Searches folders in the order of their names, and leaves out what an earlier run left.
static void find_inputs(Batch* batch, const Options* options)
{
    for (size_t i = 0; i < options->input_count; ++i) {
        const char* const name = options->inputs[i];
        if (path_is_folder(name)) {
            search(batch, name);
        } else if (is_left_over(options->inputs, options->input_count, i)) {
            warn_of_kept_copy(name);
        } else {
            add(batch, name, (size_t)(basename(name) - name));
        }
    }
}

/// Protects the inputs, and any stem that was left out though it may be the user's own: a run that
/// writes both stems would have left both.
static Claims* protect_inputs(const Batch* batch, const Options* options)
{
    const char* const* const names = options->inputs;
    const size_t count = options->input_count;
    Claims* const claims = claims_new(batch->count + count);
    for (size_t i = 0; i < batch->count; ++i) {
        claims_protect(claims, batch->inputs[i].path);
    }
    const bool both = options->wanted[STEM_VOCAL] && options->wanted[STEM_BACKING];
    for (size_t i = 0; both && i < count; ++i) {
        if (is_left_over(names, count, i) && !has_other_stem(names, count, i)) {
            claims_protect(claims, names[i]);
        }
    }
    return claims;
}

// Running the jobs. With several, each gets a process of its own, so that they share no lock and a
// decoder that crashes takes only its own file down.

static _Noreturn void run_child(const Batch* batch, size_t job, pid_t parent, int claimed)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (getppid() != parent) { // It died before that
        _exit(EXIT_FAILURE);
    }
    _exit(job_run(&batch->run, &batch->inputs[job], job, claimed) ? EXIT_SUCCESS : EXIT_FAILURE);
}

/// Returns once the child has made its claims, so that of two inputs that want the same output
/// the first always gets it. Sets errno on failure.
static bool start_child(Batch* batch, size_t job)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return false;
    }
    const pid_t parent = getpid();
    const pid_t pid = fork();
    if (pid == 0) {
        run_child(batch, job, parent, ends[1]);
    }
    close(ends[1]);
    if (pid > 0) {
        batch->children[batch->running++] = (Child){pid, job};
        for (char nothing = 0; read(ends[0], &nothing, 1) > 0;) {
        }
    }
    close(ends[0]);
    return pid > 0;
}

static void reap_child(Batch* batch)
{
    int status = 0;
    const pid_t pid = wait(&status);
    for (Child* child = batch->children; child < batch->children + batch->running; ++child) {
        if (child->pid != pid) {
            continue;
        }
        if (WIFSIGNALED(status)) {
            report(source_name(batch->inputs[child->job].path), "stopped: %s",
                   strsignal(WTERMSIG(status)));
        }
        batch->failed += status != 0;
        progress_end_job(batch->run.progress, child->job);
        *child = batch->children[--batch->running];
        return;
    }
}

static void run_jobs(Batch* batch)
{
    if (batch->count == 1) {
        batch->failed = !job_run(&batch->run, batch->inputs, 0, -1);
        return;
    }
    const size_t chosen = batch->run.options->jobs;
    const size_t jobs = chosen ? chosen : (size_t)FFMIN(av_cpu_count(), MAX_JOBS);
    for (size_t job = 0; job < batch->count; ++job) {
        while (batch->running >= jobs) {
            reap_child(batch);
        }
        if (!start_child(batch, job)) {
            report(source_name(batch->inputs[job].path), "cannot start a job: %s", strerror(errno));
            ++batch->failed;
        }
    }
    while (batch->running > 0) {
        reap_child(batch);
    }
}

// The command

/// Otherwise an output could become descriptor 2, and get our messages written into it. Each is
/// opened the wrong way round, so that using it still fails.
static void reopen_closed_descriptors(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; ++fd) {
        if (fcntl(fd, F_GETFD) < 0) {
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
        }
    }
}

static int separate_all(const Options* options)
{
    const bool shows_progress = !options->quiet && report_on_terminal();
    reopen_closed_descriptors();
    signals_install(shows_progress);
    av_log_set_level(AV_LOG_QUIET);

    Batch batch = {0};
    find_inputs(&batch, options);
    batch.run = (Run){.options = options,
                      .claims = protect_inputs(&batch, options),
                      .progress = shows_progress ? progress_new(batch.count) : NULL};
    run_jobs(&batch);
    const size_t count = batch.bad_folders + batch.count;
    const size_t failed = batch.bad_folders + batch.failed;
    if (failed > 0 && count > 1) {
        report(NULL, "%zu of %zu files failed", failed, count);
    }
    progress_wipe(batch.run.progress);
    for (size_t i = 0; i < batch.count; ++i) {
        free(batch.inputs[i].path);
    }
    free(batch.inputs);
    return failed > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char** argv)
{
    Options options;
    int status = EXIT_SUCCESS;
    switch (options_parse(&options, argc, argv)) {
    case OPTIONS_RUN:
        status = separate_all(&options);
        break;
    case OPTIONS_HELP:
        options_print_help();
        break;
    case OPTIONS_VERSION:
        puts("unsing " UNSING_VERSION);
        break;
    case OPTIONS_WRONG:
        status = EXIT_USAGE;
        break;
    }
    free(options.inputs);
    return status;
}
