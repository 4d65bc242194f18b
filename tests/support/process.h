// SPDX-License-Identifier: GPL-3.0-or-later

/// What Linux says about this process.

#ifndef UNSING_TESTS_PROCESS_H
#define UNSING_TESTS_PROCESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

/// Counts the plugin's worker threads, and gives the kernel's id of one in `last` unless NULL.
uint32_t process_workers(pid_t* last);

/// Bytes of address space in use.
size_t process_mapped(void);

/// Runs `task` in a child with ever more address space to spare, in steps of `step` bytes, and
/// returns the first amount in which it succeeds. The test fails if a child crashes or hangs, or
/// needs over `limit`. It is skipped under a sanitizer.
size_t process_least_room(bool (*task)(void), size_t step, size_t limit);

/// Bytes that are resident and not shared.
size_t process_resident(void);

#endif
