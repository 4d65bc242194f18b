// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/window.h"

#include <stdio.h>

int64_t window_read(SourceWindow* window, void* bytes, int64_t size)
{
    const int64_t left = window->length - window->position;
    const int64_t wanted = size < left ? size : left;
    if (wanted <= 0) {
        return 0;
    }
    const int64_t count = (int64_t)source_read(window->source, window->origin + window->position,
                                               bytes, (size_t)wanted);
    window->position += count;
    return count;
}

int64_t window_seek(SourceWindow* window, int64_t offset, int whence)
{
    const int64_t target = seek_target(window->position, window->length, offset, whence);
    if (target >= 0) {
        window->position = target;
    }
    return target;
}

int64_t seek_target(int64_t position, int64_t length, int64_t offset, int whence)
{
    int64_t base = 0;
    if (whence != SEEK_SET) {
        base = whence == SEEK_CUR ? position : length;
    }
    return offset >= -base && offset <= INT64_MAX - base ? base + offset : -1;
}
