// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/system/signals.h"

#include "cli/system/outfile.h"
#include "cli/system/report.h"

#include <stdatomic.h>
#include <unistd.h>

static const int ending[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
enum { ENDING_COUNT = sizeof ending / sizeof *ending };

// A handler can reach only what is global.
static _Atomic(const char*) guarded[OUTFILES_PER_JOB];
static atomic_bool wipes_line;

static void on_ending(int number)
{
    for (size_t i = 0; i < OUTFILES_PER_JOB; ++i) {
        const char* const path = guarded[i];
        if (path) {
            unlink(path);
        }
    }
    if (wipes_line && write(STDERR_FILENO, ERASE_LINE, sizeof ERASE_LINE - 1) < 0) {
        wipes_line = false;
    }
    signal(number, SIG_DFL);
    raise(number);
}

static sigset_t ending_set(void)
{
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < ENDING_COUNT; ++i) {
        sigaddset(&set, ending[i]);
    }
    return set;
}

void signals_install(bool wipe_line)
{
    wipes_line = wipe_line;
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGCHLD, SIG_DFL); // If it came to us ignored, children's statuses would be lost

    const struct sigaction action = {.sa_handler = on_ending, .sa_mask = ending_set()};
    for (size_t i = 0; i < ENDING_COUNT; ++i) {
        struct sigaction old;
        if (sigaction(ending[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN) { // As under nohup
            sigaction(ending[i], &action, NULL);
        }
    }
}

static void swap_guarded(const char* from, const char* to)
{
    for (size_t i = 0; i < OUTFILES_PER_JOB; ++i) {
        if (guarded[i] == from) {
            guarded[i] = to;
            return;
        }
    }
}

void signals_guard(const char* path)
{
    swap_guarded(NULL, path);
}

void signals_unguard(const char* path)
{
    swap_guarded(path, NULL);
}

sigset_t signals_hold(void)
{
    const sigset_t set = ending_set();
    sigset_t before;
    pthread_sigmask(SIG_BLOCK, &set, &before);
    return before;
}

void signals_release(const sigset_t* before)
{
    pthread_sigmask(SIG_SETMASK, before, NULL);
}
