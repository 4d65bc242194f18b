// SPDX-License-Identifier: GPL-3.0-or-later

/// Messages on standard error. Each is one line, written whole, so that jobs do not mix theirs.

#ifndef UNSING_CLI_REPORT_H
#define UNSING_CLI_REPORT_H

#include <stdbool.h>

/// Prints "unsing: SUBJECT: MESSAGE", or "unsing: MESSAGE" if `subject` is NULL.
__attribute__((format(printf, 2, 3))) void report(const char* subject, const char* format, ...);

/// Reports, and is false. Whoever finds a fault reports it, and callers only pass the `false` on.
#define FAIL(...) (report(__VA_ARGS__), false)

/// Whether standard error is a terminal that can redraw a line.
bool report_on_terminal(void);

#define ERASE_LINE "\r\033[K"

typedef struct {
    char text[32];
} Clock;

/// `seconds` as m:ss or h:mm:ss, rounded down.
Clock clock_text(double seconds);

#endif
