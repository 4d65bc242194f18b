// SPDX-License-Identifier: GPL-3.0-or-later

/// A want of memory ends the process as a failure, with one line and no unfinished file. Each job
/// of a batch has its own process, so the others go on. Any thread may check.

#ifndef UNSING_CLI_MEMORY_H
#define UNSING_CLI_MEMORY_H

#include <stddef.h>
#include <stdint.h>

/// Names the input in that line. Call it before starting threads; `name` is not copied.
void memory_set_subject(const char* name);

/// Returns `allocation` unless it is NULL.
__attribute__((returns_nonnull)) void* checked(void* allocation);

/// Returns unless `result` is negative, for calls that fail only for want of memory.
void memory_check(int result);

/// Bounds each allocation of the media libraries by the sum of all `bytes` so far.
void memory_allow(int64_t bytes);

/// Zeroed memory that child processes share. The caller ends it with munmap().
void* memory_shared(size_t size);

#endif
