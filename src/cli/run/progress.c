// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/run/progress.h"

#include "cli/system/memory.h"
#include "cli/system/report.h"

#include <libavutil/time.h>
#include <math.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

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

static size_t size_for(size_t jobs)
{
    return sizeof(Progress) + jobs * sizeof(_Atomic uint32_t);
}

Progress* progress_new(size_t jobs)
{
    Progress* const progress = memory_shared(size_for(jobs));
    progress->jobs = jobs;
    progress->start_us = av_gettime_relative();
    return progress;
}

void progress_free(Progress* progress)
{
    if (progress) {
        fputs(ERASE_LINE, stderr);
        munmap(progress, size_for(progress->jobs));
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
