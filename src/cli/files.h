// SPDX-License-Identifier: GPL-3.0-or-later

/// File names, and output files that appear whole or not at all.

#ifndef UNSING_CLI_FILES_H
#define UNSING_CLI_FILES_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Paths. Results fit PATH_MAX, or are false with errno set. basename() is GNU's, from <string.h>,
// which leaves its argument alone: keep <libgen.h> out.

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

/// Whether the base name is like kept-1-NAME, which a file gets when an output takes its place.
bool path_is_kept_copy(const char* path);

/// Makes the folders that lead to the file `path`, where they are missing.
bool path_make_folders(const char* path);

// Output files. One is written with no name where the file system allows that, so that even a crash
// leaves nothing. Elsewhere it has a hidden name, which is removed if a signal ends the process.
// One thread at a time for each.

typedef struct {
    char name[PATH_MAX]; ///< As the user knows it; "-" is standard output
    bool may_replace;
    char path[PATH_MAX]; ///< With links followed
    bool exists;
    bool stream; ///< A pipe or a device: written in place and in order
} Target;

bool target_is_standard(const Target* target);

/// What to call the target in a message.
const char* target_name(const Target* target);

/// Starts as all zeros, and must not move while it is open.
typedef struct {
    const Target* target; ///< NULL if it was never opened
    int fd;
    int error;                ///< The errno of the first write that failed, or 0
    int64_t size;             ///< Bytes
    char temporary[PATH_MAX]; ///< Its temporary name, or empty
    bool keeps_old;           ///< Set it to have a file in the way renamed, unless that is empty
    char kept[PATH_MAX];      ///< What that is then called, or empty
} OutFile;

/// Reports a failure. `target` must outlive the file.
bool outfile_open(OutFile* file, const Target* target);

/// Faults are left in `error`. A stream that cannot seek ignores writes before its end.
void outfile_write(OutFile* file, int64_t offset, const void* bytes, size_t size);

/// Reads back what was written to a file, and returns the count of bytes.
size_t outfile_read(const OutFile* file, int64_t offset, void* bytes, size_t size);

/// Whether all writes succeeded. Reports if not.
bool outfile_check(const OutFile* file);

/// Gives all the open ones among `files` their names, with no signal in between. Reports a failure.
bool outfiles_commit(OutFile* files, size_t count);

/// Closes the file, and removes it unless it was committed. Call it once.
void outfile_close(OutFile* file);

#endif
