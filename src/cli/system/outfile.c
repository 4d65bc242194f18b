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

/// Records and reports errno, and is false.
static bool fail(OutFile* file)
{
    file->error = errno;
    return outfile_check(file);
}

static void descriptor_path(char path[PATH_MAX], int fd)
{
    path_print(path, "/proc/self/fd/%d", fd);
}

static bool create_at(OutFile* file, const char* path)
{
    file->fd = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return file->fd >= 0;
}

static bool link_at(OutFile* file, const char* path)
{
    char own[PATH_MAX];
    descriptor_path(own, file->fd);
    return linkat(AT_FDCWD, own, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

/// Tries hidden names beside the target until `make` finds a free one.
static bool make_temporary_name(OutFile* file, bool (*make)(OutFile*, const char*))
{
    const sigset_t before = signals_block();
    bool made = false;
    errno = EEXIST;
    for (unsigned attempt = 0; !made && errno == EEXIST; ++attempt) {
        char base[64];
        snprintf(base, sizeof base, ".unsing-%ld-%u.part", (long)getpid(), attempt);
        if (!path_beside(file->temporary, file->target->path, base)) {
            break;
        }
        made = make(file, file->temporary);
    }
    if (made) {
        signals_add_cleanup(file->temporary);
    } else {
        file->temporary[0] = '\0';
    }
    signals_restore(&before);
    return made;
}

static bool open_unlinked(OutFile* file)
{
    char path[PATH_MAX];
    if (!path_beside(path, file->target->path, ".")) {
        return false;
    }
    const int fd = open(path, O_RDWR | O_TMPFILE | O_CLOEXEC, 0666);
    if (fd < 0) {
        return false;
    }
    descriptor_path(path, fd);
    if (access(path, F_OK) != 0) { // Without /proc it could never be given a name
        close(fd);
        return false;
    }
    file->fd = fd;
    return true;
}

static bool open_temporary(OutFile* file)
{
    if (open_unlinked(file)) {
        return true;
    }
    return make_temporary_name(file, create_at);
}

static bool open_regular(OutFile* file)
{
    struct stat old;
    if (stat(file->target->path, &old) != 0) {
        return open_temporary(file);
    }
    if (access(file->target->path, W_OK) != 0) {
        return false;
    }
    if (!open_temporary(file)) {
        return false;
    }
    fchmod(file->fd, old.st_mode & ACCESSPERMS);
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
    const bool opened = target->stream ? open_stream(file) : open_regular(file);
    if (!opened) {
        return fail(file);
    }
    if (isatty(file->fd)) {
        return FAIL(target_name(target), "is a terminal; send it to a pipe or file");
    }
    return true;
}

/// Whether a stream is a file of our bytes alone, as after the shell's `>`.
static bool can_seek(const OutFile* file)
{
    return lseek(file->fd, 0, SEEK_CUR) == file->size && !(fcntl(file->fd, F_GETFL) & O_APPEND);
}

void outfile_write(OutFile* file, int64_t offset, const void* bytes, size_t size)
{
    const bool appends = file->target->stream && offset == file->size;
    if (file->target->stream && !appends && !can_seek(file)) {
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
    if (file->error) {
        return FAIL(target_name(file->target), "cannot write: %s", strerror(file->error));
    }
    return true;
}

/// Does all that can fail for want of space. Network file systems tell of that only on closing.
static bool close_checked(OutFile* file)
{
    if (!file->target) {
        return true;
    }
    if (!outfile_check(file)) {
        return false;
    }
    if (!file->target->stream && !file->temporary[0]) {
        if (!make_temporary_name(file, link_at)) {
            return fail(file);
        }
    }
    const int closed = close(file->fd);
    file->fd = -1;
    if (closed != 0) {
        return fail(file);
    }
    return true;
}

/// Renames, unless `to` is taken. Sets errno on failure.
static bool rename_to_free(const char* from, const char* to)
{
    const bool renamed = renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0;
    if (renamed || errno != EINVAL) {
        return renamed;
    }
    struct stat status; // The file system takes no flags
    errno = EEXIST;
    return lstat(to, &status) != 0 && rename(from, to) == 0;
}

/// The new name ends as the old one does, so that a song is still a song and a stem a stem.
static bool keep_old(OutFile* file)
{
    const char* const path = file->target->path;
    struct stat old;
    if (!file->keeps_old || stat(path, &old) != 0 || old.st_size == 0) {
        return true;
    }
    const char* base = basename(path);
    while (strlen(base) + sizeof "kept-4294967295-" > NAME_MAX || (*base & 0xC0) == 0x80) {
        ++base;
    }
    errno = EEXIST;
    for (unsigned number = 1; errno == EEXIST; ++number) {
        char name[PATH_MAX];
        path_print(name, "kept-%u-%s", number, base);
        if (path_beside(file->kept, path, name) && rename_to_free(path, file->kept)) {
            return true;
        }
    }
    file->kept[0] = '\0';
    return false;
}

static bool rename_into_place(OutFile* file)
{
    const Target* const target = file->target;
    if (!target || target->stream) {
        return true;
    }
    if (!keep_old(file)) {
        return fail(file);
    }
    const bool renamed = target->may_replace ? rename(file->temporary, target->path) == 0
                                             : rename_to_free(file->temporary, target->path);
    return renamed || fail(file);
}

bool outfiles_commit(OutFile* files, size_t count)
{
    for (size_t i = 0; i < count; ++i) {
        if (!close_checked(&files[i])) {
            return false;
        }
    }
    const sigset_t before = signals_block();
    size_t renamed = 0;
    for (; renamed < count; ++renamed) {
        if (!rename_into_place(&files[renamed])) {
            break;
        }
    }
    for (size_t i = renamed + 1; renamed < count && i-- > 0;) { // Undoes them, the last first
        if (files[i].kept[0]) {
            rename(files[i].kept, files[i].target->path);
        } else if (i < renamed && files[i].target && !files[i].target->exists) {
            unlink(files[i].target->path);
        }
    }
    signals_restore(&before);
    return renamed == count;
}

void outfile_close(OutFile* file)
{
    if (file->target && file->fd >= 0) {
        close(file->fd);
    }
    if (file->temporary[0]) {
        unlink(file->temporary);
        signals_remove_cleanup(file->temporary);
    }
}
