// SPDX-License-Identifier: GPL-3.0-or-later

/// What happens when the process is told to end: it removes its unfinished files, wipes the
/// progress bar, and dies of the same signal, so that a shell loop round it stops too.

#ifndef UNSING_CLI_SIGNALS_H
#define UNSING_CLI_SIGNALS_H

#include <signal.h>
#include <stdbool.h>

/// Call once. A closed pipe or a limit on file size then becomes a failed write.
void signals_install(bool erase_line);

/// Has the file at `path` removed on such an end. The string must stay while it is listed.
void signals_add_cleanup(const char* path);

void signals_remove_cleanup(const char* path);

/// Removes those files now.
void signals_clean_up(void);

/// Puts off such an end until signals_restore() is given the result.
sigset_t signals_block(void);

/// Leaves errno as it is.
void signals_restore(const sigset_t* before);

#endif
