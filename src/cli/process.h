// SPDX-License-Identifier: GPL-3.0-or-later

/// How the process faces its user, and how it ends. Any thread may call, unless it says otherwise.

#ifndef UNSING_CLI_PROCESS_H
#define UNSING_CLI_PROCESS_H

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Messages on standard error. Each is one line, written whole, so that jobs do not mix theirs.

/// Prints "unsing: SUBJECT: MESSAGE", or "unsing: MESSAGE" if `subject` is NULL.
__attribute__((format(printf, 2, 3))) void report(const char* subject, const char* format, ...);

/// Reports, and is false. Whoever finds a fault reports it, and callers only pass the `false` on.
#define FAIL(...) (report(__VA_ARGS__), false)

/// Whether standard error is a terminal that can redraw a line.
bool report_on_terminal(void);

typedef struct {
    char text[32];
} Clock;

/// `seconds` as m:ss or h:mm:ss, rounded down.
Clock clock_text(double seconds);

// One progress bar for a whole run. Child processes share it, and whichever has news draws it.
// NULL stands for no bar.

typedef struct Progress Progress;

/// The result lasts as long as the process.
Progress* progress_new(size_t jobs);

void progress_wipe(const Progress* progress);

/// Says that `job` has separated `seconds` of `total` seconds, which is 0 if it is not known.
void progress_update(Progress* progress, size_t job, double seconds, double total);

/// Says that `job` is over, well or badly.
void progress_end_job(Progress* progress, size_t job);

// When told to end, the process removes its unfinished files, wipes the bar, and dies of the same
// signal, so that a shell loop round it stops too. For the main thread.

enum { OUTFILES_PER_JOB = 3 }; ///< The most that one process may have unfinished

/// Call once. A closed pipe or a limit on file size then becomes a failed write.
void signals_install(bool erase_line);

/// Has the file at `path` removed on such an end. The string must stay while it is listed.
void signals_add_cleanup(const char* path);

void signals_remove_cleanup(const char* path);

/// Puts off such an end until signals_restore() is given the result.
sigset_t signals_block(void);

/// Leaves errno as it is.
void signals_restore(const sigset_t* before);

// A want of memory ends the process as a failure, with one line and no unfinished file. Each job of
// a batch has its own process, so the others go on.

/// Names the input in that line. Call it before starting threads; `name` is not copied.
void memory_set_subject(const char* name);

/// Returns `allocation` unless it is NULL.
__attribute__((returns_nonnull)) void* checked(void* allocation);

/// Returns unless `result` is negative, for calls that fail only for want of memory.
void memory_check(int result);

/// Bounds each allocation of the media libraries by the sum of all `bytes` so far.
void memory_allow(int64_t bytes);

/// Zeroed memory that child processes share. It lasts as long as the process.
void* memory_shared(size_t size);

#endif
