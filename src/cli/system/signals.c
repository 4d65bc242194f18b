// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/system/signals.h"

#include "cli/system/outfile.h"
#include "cli/system/report.h"

#include <stdatomic.h>
#include <unistd.h>

static const int fatal_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
enum { FATAL_COUNT = sizeof fatal_signals / sizeof *fatal_signals };

// A handler can reach only what is global.
static _Atomic(const char*) cleanup_paths[OUTFILES_PER_JOB];
static atomic_bool erases_line;

void signals_clean_up(void)
{
    for (size_t i = 0; i < OUTFILES_PER_JOB; ++i) {
        const char* const path = cleanup_paths[i];
        if (path) {
            unlink(path);
        }
    }
}

static void on_signal(int number)
{
    signals_clean_up();
    if (erases_line) {
        const ssize_t written = write(STDERR_FILENO, ERASE_LINE, sizeof ERASE_LINE - 1);
        (void)written; // There is nowhere to report a failure
    }
    signal(number, SIG_DFL);
    raise(number);
}

static sigset_t fatal_set(void)
{
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < FATAL_COUNT; ++i) {
        sigaddset(&set, fatal_signals[i]);
    }
    return set;
}

void signals_install(bool erase_line)
{
    erases_line = erase_line;
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGCHLD, SIG_DFL); // If it came to us ignored, children's statuses would be lost

    const struct sigaction action = {.sa_handler = on_signal, .sa_mask = fatal_set()};
    for (size_t i = 0; i < FATAL_COUNT; ++i) {
        struct sigaction old = {0};
        sigaction(fatal_signals[i], NULL, &old);
        if (old.sa_handler != SIG_IGN) { // As under nohup
            sigaction(fatal_signals[i], &action, NULL);
        }
    }
}

static void swap_cleanup_path(const char* from, const char* to)
{
    for (size_t i = 0; i < OUTFILES_PER_JOB; ++i) {
        if (cleanup_paths[i] == from) {
            cleanup_paths[i] = to;
            return;
        }
    }
}

void signals_add_cleanup(const char* path)
{
    swap_cleanup_path(NULL, path);
}

void signals_remove_cleanup(const char* path)
{
    swap_cleanup_path(path, NULL);
}

sigset_t signals_block(void)
{
    const sigset_t set = fatal_set();
    sigset_t before;
    pthread_sigmask(SIG_BLOCK, &set, &before);
    return before;
}

void signals_restore(const sigset_t* before)
{
    pthread_sigmask(SIG_SETMASK, before, NULL);
}
