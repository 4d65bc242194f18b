// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/process.h"

#include <ctype.h>
#include <libavutil/mem.h>
#include <libavutil/time.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

// Messages

void report(const char* subject, const char* format, ...)
{
    char message[2 * PATH_MAX];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    char line[sizeof message + PATH_MAX];
    snprintf(line, sizeof line, "%s%s%s", subject ? subject : "", subject ? ": " : "", message);
    for (char* at = line; *at; ++at) { // Names may hold line breaks and escape codes
        if (iscntrl((unsigned char)*at)) {
            *at = '?';
        }
    }
    fprintf(stderr, "%sunsing: %s\n", report_on_terminal() ? ERASE_LINE : "", line);
}

bool report_on_terminal(void)
{
    const char* const kind = getenv("TERM");
    return isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0);
}

Clock clock_text(double seconds)
{
    const unsigned long whole = (unsigned long)seconds;
    Clock clock;
    if (whole < 3600) {
        snprintf(clock.text, sizeof clock.text, "%lu:%02lu", whole / 60, whole % 60);
    } else {
        snprintf(clock.text, sizeof clock.text, "%lu:%02lu:%02lu", whole / 3600, whole / 60 % 60,
                 whole % 60);
    }
    return clock;
}

// The progress bar

enum {
    REDRAW_US = 100000,
    ESTIMATE_AFTER_US = 1000000, ///< Before this, the time left would be a wild guess
    WHOLE = 1000000,             ///< A finished job's share
    TEXT_COLUMNS = 44,           ///< Kept free beside the bar, so that its length stays the same
};

static const char filled[] = "########################################";
static const char unfilled[] = "----------------------------------------";

struct Progress {
    size_t jobs;
    int64_t start_us;
    _Atomic int64_t drawn_us;
    atomic_size_t ended;
    _Atomic uint32_t shares[];
};

Progress* progress_new(size_t jobs)
{
    Progress* const progress = memory_shared(sizeof *progress + jobs * sizeof *progress->shares);
    progress->jobs = jobs;
    progress->start_us = av_gettime_relative();
    return progress;
}

void progress_wipe(const Progress* progress)
{
    if (progress) {
        fputs(ERASE_LINE, stderr);
    }
}

static int terminal_columns(void)
{
    struct winsize size = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
    return size.ws_col > 0 ? size.ws_col : 80;
}

/// A line that wrapped could not be drawn over.
static void draw_line(const char* line)
{
    fprintf(stderr, "\r%.*s\033[K", terminal_columns() - 1, line);
}

static void draw_bar(const Progress* progress, int64_t elapsed_us)
{
    double share = 0;
    for (size_t job = 0; job < progress->jobs; ++job) {
        share += (double)progress->shares[job] / WHOLE / (double)progress->jobs;
    }
    char files[64] = "";
    if (progress->jobs > 1) {
        snprintf(files, sizeof files, "  %zu of %zu files", (size_t)progress->ended,
                 progress->jobs);
    }
    char left[64] = "";
    if (elapsed_us >= ESTIMATE_AFTER_US && share > 0) {
        const double seconds = (double)elapsed_us / 1e6 * fmax(1 - share, 0) / share;
        snprintf(left, sizeof left, "  %s left", clock_text(ceil(seconds)).text);
    }
    const int width = (int)fmin(fmax(terminal_columns() - TEXT_COLUMNS, 10), sizeof filled - 1);
    const int done = (int)(share * width);
    char line[256];
    snprintf(line, sizeof line, "[%.*s%.*s] %3d%%%s%s", done, filled, width - done, unfilled,
             (int)(100 * share), files, left);
    draw_line(line);
}

void progress_update(Progress* progress, size_t job, double seconds, double total)
{
    if (!progress) {
        return;
    }
    const uint32_t share = total > 0 ? (uint32_t)(WHOLE * fmin(seconds / total, 1)) : 0;
    if (share > progress->shares[job]) {
        progress->shares[job] = share;
    }
    const int64_t now = av_gettime_relative();
    int64_t drawn = progress->drawn_us;
    if (now - drawn < REDRAW_US ||
        !atomic_compare_exchange_strong(&progress->drawn_us, &drawn, now)) {
        return;
    }
    if (total > 0 || progress->jobs > 1) {
        draw_bar(progress, now - progress->start_us);
    } else {
        char line[64];
        snprintf(line, sizeof line, "%s separated", clock_text(seconds).text);
        draw_line(line);
    }
}

void progress_end_job(Progress* progress, size_t job)
{
    if (progress) {
        progress->shares[job] = WHOLE;
        ++progress->ended;
        progress->drawn_us = 0; // Its last message has wiped the bar
    }
}

// Signals

static const int fatal_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
enum { FATAL_COUNT = sizeof fatal_signals / sizeof *fatal_signals };

// A handler can reach only what is global.
static _Atomic(const char*) cleanup_paths[OUTFILES_PER_JOB];
static atomic_bool erases_line;

static void remove_unfinished(void)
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
    remove_unfinished();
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

// Memory

static const char* input_name;

static _Noreturn void give_up(void)
{
    report(input_name, "out of memory");
    remove_unfinished();
    _Exit(EXIT_FAILURE);
}

void memory_set_subject(const char* name)
{
    input_name = name;
}

void* checked(void* allocation)
{
    if (!allocation) {
        give_up();
    }
    return allocation;
}

void memory_check(int result)
{
    if (result < 0) {
        give_up();
    }
}

void memory_allow(int64_t bytes)
{
    static _Atomic int64_t allowed;
    const int64_t sum = atomic_fetch_add(&allowed, bytes) + bytes;
    av_max_alloc(sum < INT_MAX ? (size_t)sum : INT_MAX);
}

void* memory_shared(size_t size)
{
    void* const block = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    return checked(block == MAP_FAILED ? NULL : block);
}
