// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/system/outfile.h"

#include "cli/system/report.h"
#include "cli/system/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool target_is_standard(const Target* target)
{
    return strcmp(target->name, "-") == 0 || strcmp(target->name, "/dev/stdout") == 0;
}

const char* target_name(const Target* target)
{
    return target_is_standard(target) ? "standard output" : target->name;
}

static bool descriptor_path(char path[PATH_MAX], int fd)
{
    return path_print(path, "/proc/self/fd/%d", fd);
}

static bool create_at(OutFile* file, const char* path)
{
    file->fd = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return file->fd >= 0;
}

static bool link_at(OutFile* file, const char* path)
{
    char own[PATH_MAX];
    return descriptor_path(own, file->fd) &&
           linkat(AT_FDCWD, own, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

/// Tries hidden names beside the target until `make` finds a free one.
static bool hide(OutFile* file, bool (*make)(OutFile*, const char*))
{
    const sigset_t before = signals_hold();
    bool made = false;
    errno = EEXIST;
    for (unsigned attempt = 0; !made && errno == EEXIST; ++attempt) {
        char base[64];
        snprintf(base, sizeof base, ".unsing-%ld-%u.part", (long)getpid(), attempt);
        made = path_beside(file->hidden, file->target->path, base) && make(file, file->hidden);
    }
    if (made) {
        signals_guard(file->hidden);
    } else {
        file->hidden[0] = '\0';
    }
    signals_release(&before);
    return made;
}

static bool open_nameless(OutFile* file)
{
    char path[PATH_MAX];
    if (path_beside(path, file->target->path, ".")) {
        file->fd = open(path, O_RDWR | O_TMPFILE | O_CLOEXEC, 0666);
    }
    if (file->fd >= 0 && !(descriptor_path(path, file->fd) && access(path, F_OK) == 0)) {
        close(file->fd); // Without /proc it could never be given a name
        file->fd = -1;
    }
    return file->fd >= 0;
}

static bool open_regular(OutFile* file)
{
    struct stat old;
    const bool replaces = stat(file->target->path, &old) == 0;
    if ((replaces && access(file->target->path, W_OK) != 0) ||
        !(open_nameless(file) || hide(file, create_at))) {
        return false;
    }
    if (replaces) {
        fchmod(file->fd, old.st_mode & ACCESSPERMS);
    }
    return true;
}

static bool open_stream(OutFile* file)
{
    const char* const name = file->target->name;
    file->fd = target_is_standard(file->target)
                   ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                   : open(name, O_WRONLY | O_TRUNC | O_NOCTTY | O_CLOEXEC);
    return file->fd >= 0;
}

bool outfile_open(OutFile* file, const Target* target)
{
    *file = (OutFile){.target = target, .fd = -1};
    if (!(target->stream ? open_stream(file) : open_regular(file))) {
        file->error = errno;
        return outfile_check(file);
    }
    return !isatty(file->fd) ||
           FAIL(target_name(target), "is a terminal; send it to a pipe or file");
}

/// Whether a stream is a file of our bytes alone, as after the shell's `>`.
static bool can_revisit(const OutFile* file)
{
    return lseek(file->fd, 0, SEEK_CUR) == file->size && !(fcntl(file->fd, F_GETFL) & O_APPEND);
}

void outfile_write(OutFile* file, int64_t offset, const void* bytes, size_t size)
{
    const bool appends = file->target->stream && offset == file->size;
    if (file->target->stream && !appends && !can_revisit(file)) {
        return;
    }
    for (size_t done = 0; done < size && !file->error;) {
        const char* const rest = (const char*)bytes + done;
        const ssize_t count = appends ? write(file->fd, rest, size - done)
                                      : pwrite(file->fd, rest, size - done, offset + (off_t)done);
        file->error = count < 0 ? errno : 0;
        done += count < 0 ? 0 : (size_t)count;
    }
    const int64_t end = offset + (int64_t)size;
    file->size = end > file->size ? end : file->size;
}

size_t outfile_read(const OutFile* file, int64_t offset, void* bytes, size_t size)
{
    const ssize_t count = pread(file->fd, bytes, size, offset);
    return count < 0 ? 0 : (size_t)count;
}

bool outfile_check(const OutFile* file)
{
    return !file->error ||
           FAIL(target_name(file->target), "cannot write: %s", strerror(file->error));
}

/// Does all that can fail for want of space. Network file systems tell of that only on closing.
static bool seal(OutFile* file)
{
    if (!file->error && !file->target->stream && !file->hidden[0] && !hide(file, link_at)) {
        file->error = errno;
    }
    if (close(file->fd) != 0 && !file->error) {
        file->error = errno;
    }
    file->fd = -1;
    return outfile_check(file);
}

static bool reveal(OutFile* file)
{
    const Target* const target = file->target;
    const unsigned flags = target->may_replace ? 0 : RENAME_NOREPLACE;
    if (!target->stream && renameat2(AT_FDCWD, file->hidden, AT_FDCWD, target->path, flags) != 0 &&
        (errno != EINVAL || rename(file->hidden, target->path) != 0)) {
        file->error = errno;
    }
    return outfile_check(file);
}

bool outfiles_commit(OutFile* files, size_t count)
{
    for (size_t i = 0; i < count; ++i) {
        if (files[i].target && !seal(&files[i])) {
            return false;
        }
    }
    const sigset_t before = signals_hold();
    size_t shown = 0;
    while (shown < count && (!files[shown].target || reveal(&files[shown]))) {
        ++shown;
    }
    for (size_t i = 0; shown < count && i < shown; ++i) {
        if (files[i].target && !files[i].target->exists) {
            unlink(files[i].target->path);
        }
    }
    signals_release(&before);
    return shown == count;
}

void outfile_close(OutFile* file)
{
    if (file->target && file->fd >= 0) {
        close(file->fd);
    }
    if (file->hidden[0]) {
        unlink(file->hidden);
        signals_unguard(file->hidden);
    }
    file->hidden[0] = '\0';
    file->target = NULL;
}
