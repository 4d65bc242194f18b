// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/run/batch.h"

#include "cli/system/report.h"

#include <errno.h>
#include <fcntl.h>
#include <libavutil/cpu.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    pid_t pid;
    size_t job;
} Child;

typedef struct {
    const Run* run;
    Child children[MAX_JOBS];
    size_t running;
    size_t failed;
} Batch;

static _Noreturn void run_child(const Run* run, size_t job, pid_t parent, int claimed)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (getppid() != parent) { // It died before that
        _exit(EXIT_FAILURE);
    }
    _exit(job_run(run, job, claimed) ? EXIT_SUCCESS : EXIT_FAILURE);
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
        run_child(batch->run, job, parent, ends[1]);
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
            report(source_name(batch->run->inputs->files[child->job].path), "stopped: %s",
                   strsignal(WTERMSIG(status)));
        }
        batch->failed += status != 0;
        progress_end_job(batch->run->progress, child->job);
        *child = batch->children[--batch->running];
        return;
    }
}

size_t batch_run(const Run* run)
{
    if (run->inputs->count == 1) {
        return job_run(run, 0, -1) ? 0 : 1;
    }
    const size_t jobs =
        run->options->jobs ? run->options->jobs : (size_t)FFMIN(av_cpu_count(), MAX_JOBS);
    Batch batch = {.run = run};
    for (size_t job = 0; job < run->inputs->count; ++job) {
        while (batch.running >= jobs) {
            reap_child(&batch);
        }
        if (!start_child(&batch, job)) {
            report(source_name(run->inputs->files[job].path), "cannot start a job: %s",
                   strerror(errno));
            ++batch.failed;
        }
    }
    while (batch.running > 0) {
        reap_child(&batch);
    }
    return batch.failed;
}
