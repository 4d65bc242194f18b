// SPDX-License-Identifier: GPL-3.0-or-later

/// A part of a source, as the file that a decoding library sees.

#ifndef UNSING_CLI_WINDOW_H
#define UNSING_CLI_WINDOW_H

#include "cli/source.h"

typedef struct {
    Source* source; ///< Not owned
    int64_t origin; ///< Where the part starts in the source, in bytes
    int64_t length;
    int64_t position; ///< From the origin
} SourceWindow;

/// A length for a part that goes on until the source ends.
#define WINDOW_ENDLESS (INT64_MAX / 4)

/// Like read(), but only the end cuts it short. Faults are left in the source's `error`.
int64_t window_read(SourceWindow* window, void* bytes, int64_t size);

/// Like lseek().
int64_t window_seek(SourceWindow* window, int64_t offset, int whence);

/// Where a seek from `position` in a file of `length` leads, or -1 if to nowhere.
int64_t seek_target(int64_t position, int64_t length, int64_t offset, int whence);

#endif
