// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/system/source.h"

#include "cli/system/report.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static size_t read_fully(Source* source, int64_t offset, uint8_t* bytes, size_t size)
{
    size_t done = 0;
    while (done < size) {
        const ssize_t count =
            source->seekable ? pread(source->fd, bytes + done, size - done, offset + (off_t)done)
                             : read(source->fd, bytes + done, size - done);
        if (count <= 0) {
            source->error = count < 0 ? errno : source->error;
            break;
        }
        done += (size_t)count;
    }
    return done;
}

static bool read_head(Source* source)
{
    struct stat status;
    if (fstat(source->fd, &status) != 0) {
        return FAIL(source->name, "%s", strerror(errno));
    }
    source->seekable = S_ISREG(status.st_mode) && lseek(source->fd, 0, SEEK_CUR) == 0;
    source->head_size = read_fully(source, 0, source->head, sizeof source->head);
    source->size = source->seekable ? status.st_size : (int64_t)source->head_size;
    if (source->error) {
        return FAIL(source->name, "%s", strerror(source->error));
    }
    if (source->head_size == 0) {
        return FAIL(source->name, "is empty");
    }
    return true;
}

const char* source_name(const char* path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

bool source_open(Source* source, const char* path)
{
    const bool standard = strcmp(path, "-") == 0;
    source->name = source_name(path);
    source->error = 0;
    source->fd =
        standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (source->fd < 0) {
        return FAIL(source->name, "%s", strerror(errno));
    }
    if (standard && isatty(source->fd)) {
        return FAIL(source->name, "is a terminal; pipe audio into it, or name a file");
    }
    return read_head(source);
}

void source_close(Source* source)
{
    if (source->fd >= 0) {
        close(source->fd);
    }
}

/// Returns an errno, or 0.
static int copy_all(Source* source, int fd)
{
    uint8_t block[SOURCE_HEAD_BYTES];
    for (int64_t offset = 0;;) {
        const size_t size = source_read(source, offset, block, sizeof block);
        if (size == 0) {
            return source->error;
        }
        const ssize_t count = pwrite(fd, block, size, offset);
        if (count != (ssize_t)size) {
            return count < 0 ? errno : ENOSPC;
        }
        offset += count;
    }
}

bool source_spool(Source* source)
{
    const char* const chosen = getenv("TMPDIR");
    const char* const folder = chosen && *chosen ? chosen : P_tmpdir;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/unsing-XXXXXX", folder);
    const int fd = mkostemp(path, O_CLOEXEC);
    int error = errno;
    if (fd >= 0) {
        unlink(path);
        error = copy_all(source, fd);
    }
    source_close(source);
    source->fd = fd;
    if (error) {
        return FAIL(source->name, "cannot keep a copy in %s: %s", folder, strerror(error));
    }
    return read_head(source);
}

size_t source_read(Source* source, int64_t offset, void* bytes, size_t size)
{
    size_t held = 0;
    if (offset >= 0 && offset < (int64_t)source->head_size) {
        held = source->head_size - (size_t)offset;
        held = held < size ? held : size;
        memcpy(bytes, source->head + offset, held);
    }
    return held + read_fully(source, offset + (int64_t)held, (uint8_t*)bytes + held, size - held);
}

bool source_peek(Source* source, int64_t offset, void* bytes, size_t size)
{
    if (offset < 0 || offset > source->size - (int64_t)size) {
        return false;
    }
    return source_read(source, offset, bytes, size) == size;
}

bool source_has(Source* source, int64_t offset, const char* mark)
{
    char bytes[17] = "";
    source_peek(source, offset, bytes, strnlen(mark, sizeof bytes - 1));
    return strcmp(bytes, mark) == 0;
}
