// SPDX-License-Identifier: GPL-3.0-or-later

/// What Linux says about this process.

#ifndef UNSING_TESTS_LV2_PROCESS_H
#define UNSING_TESTS_LV2_PROCESS_H

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

/// Counts the plugin's worker threads, and gives the kernel's id of one in `last` unless NULL.
uint32_t process_workers(pid_t* last);

/// Bytes of address space in use.
size_t process_mapped(void);

/// Bytes that are resident and not shared.
size_t process_resident(void);

#endif
