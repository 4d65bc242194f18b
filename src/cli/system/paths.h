// SPDX-License-Identifier: GPL-3.0-or-later

/// File names, taken apart and put together. Results fit PATH_MAX, or are false with errno set.
/// basename() is GNU's, from <string.h>, which leaves its argument alone: keep <libgen.h> out.

#ifndef UNSING_CLI_PATHS_H
#define UNSING_CLI_PATHS_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

/// What follows the last dot of the base name, or its empty end.
const char* path_extension(const char* path);

/// The length of `path` without its extension. "Op. 27 No. 2" has none.
size_t path_title_length(const char* path);

__attribute__((format(printf, 2, 3))) bool path_print(char path[PATH_MAX], const char* format, ...);

/// The path of `name` in the folder that holds `path`.
bool path_beside(char result[PATH_MAX], const char* path, const char* name);

/// Follows symbolic links in the last part of `path`, even to a file that does not exist.
bool path_follow(char found[PATH_MAX], const char* path);

bool path_is_folder(const char* path);

/// Makes the folders that lead to the file `path`, where they are missing.
bool path_make_folders(const char* path);

#endif
