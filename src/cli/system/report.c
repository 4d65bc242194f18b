// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/system/report.h"

#include <ctype.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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
