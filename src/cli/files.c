// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/files.h"

#include "cli/process.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

// Paths

enum { MAX_LINKS = 40 };

const char* path_extension(const char* path)
{
    const char* const base = basename(path);
    const char* const dot = strrchr(base, '.');
    return dot && dot != base ? dot + 1 : base + strlen(base);
}

size_t path_title_length(const char* path)
{
    const char* const extension = path_extension(path);
    size_t length = 0;
    while (isalnum((unsigned char)extension[length])) {
        ++length;
    }
    const bool real = length > 0 && length <= 4 && extension[length] == '\0';
    return strlen(path) - (real ? length + 1 : 0);
}

bool path_print(char path[PATH_MAX], const char* format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(path, PATH_MAX, format, arguments);
    va_end(arguments);
    if (length < 0 || length >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return false;
    }
    return true;
}

bool path_beside(char result[PATH_MAX], const char* path, const char* name)
{
    const int folder_length = name[0] == '/' ? 0 : (int)(basename(path) - path);
    return path_print(result, "%.*s%s", folder_length, path, name);
}

bool path_follow(char found[PATH_MAX], const char* path)
{
    char next[PATH_MAX];
    for (int links = 0; path_print(found, "%s", path); ++links) {
        char content[PATH_MAX] = "";
        if (readlink(found, content, sizeof content - 1) < 0) {
            return true;
        }
        errno = ELOOP;
        if (links == MAX_LINKS || !path_beside(next, found, content)) {
            break;
        }
        path = next;
    }
    return false;
}

bool path_is_folder(const char* path)
{
    struct stat status;
    return strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

#define KEPT "kept-"

bool path_is_kept_copy(const char* path)
{
    int length = 0;
    sscanf(basename(path), KEPT "%*[0-9]-%n", &length);
    return length > 0;
}

bool path_make_folders(const char* path)
{
    char folder[PATH_MAX];
    if (!path_beside(folder, path, ".")) {
        return false;
    }
    for (char* slash = strchr(folder + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        const int result = mkdir(folder, 0777);
        if (result != 0 && errno != EEXIST) {
            return false;
        }
        *slash = '/';
    }
    return access(folder, F_OK) == 0;
}

// Output files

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

#define ACL_ATTRIBUTE "system.posix_acl_access"

/// Copies what it may. Returns false if there is an access control list that it could not copy.
static bool copy_attributes(const char* from, int to)
{
    char* const names = checked(malloc(XATTR_LIST_MAX + XATTR_SIZE_MAX));
    char* const value = names + XATTR_LIST_MAX;
    const ssize_t length = listxattr(from, names, XATTR_LIST_MAX);
    bool has_access = true;
    fremovexattr(to, ACL_ATTRIBUTE); // The one that a new file gets from its folder
    for (const char* name = names; name - names < length; name += strlen(name) + 1) {
        const ssize_t size = getxattr(from, name, value, XATTR_SIZE_MAX);
        const bool copied = size >= 0 && fsetxattr(to, name, value, (size_t)size, 0) == 0;
        has_access &= copied || strcmp(name, ACL_ATTRIBUTE) != 0;
    }
    free(names);
    return has_access;
}

/// Gives a new file the owner, group, attributes and permissions of the one that it will replace,
/// as far as this user may. The group's bits are meant for one group, or are the mask of one access
/// control list. Without that, they give no more than everyone has.
static void inherit_rights(const OutFile* file, const struct stat* old)
{
    const bool has_group = fchown(file->fd, old->st_uid, old->st_gid) == 0 ||
                           fchown(file->fd, (uid_t)-1, old->st_gid) == 0;
    const bool has_access = copy_attributes(file->target->path, file->fd);
    const mode_t mode = old->st_mode & ACCESSPERMS;
    const mode_t beyond_others = S_IRWXG & ~(mode << 3U);
    fchmod(file->fd, has_group && has_access ? mode : mode & ~beyond_others);
}

static bool open_regular(OutFile* file)
{
    struct stat old;
    const bool replaces = stat(file->target->path, &old) == 0;
    if (replaces && access(file->target->path, W_OK) != 0) {
        return false;
    }
    const bool opened = open_unlinked(file) || make_temporary_name(file, create_at);
    if (opened && replaces) {
        inherit_rights(file, &old);
    }
    return opened;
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
    const bool nameless = !file->target->stream && !file->temporary[0];
    if (nameless && !make_temporary_name(file, link_at)) {
        return fail(file);
    }
    const int closed = close(file->fd);
    file->fd = -1;
    return closed == 0 || fail(file);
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

/// The new name ends as the old one does, so that the same programs open it.
static bool keep_old(OutFile* file)
{
    const char* const path = file->target->path;
    struct stat old;
    if (!file->keeps_old || stat(path, &old) != 0 || old.st_size == 0) {
        return true;
    }
    const char* base = basename(path);
    while (strlen(base) + sizeof KEPT "4294967295-" > NAME_MAX || (*base & 0xC0) == 0x80) {
        ++base;
    }
    errno = EEXIST;
    for (unsigned number = 1; errno == EEXIST; ++number) {
        char name[PATH_MAX];
        path_print(name, KEPT "%u-%s", number, base);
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
    while (renamed < count && rename_into_place(&files[renamed])) {
        ++renamed;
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
