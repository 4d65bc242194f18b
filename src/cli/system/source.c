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
    if (source->fd < 0 || fstat(source->fd, &status) != 0) {
        return FAIL(source->name, "%s", strerror(errno));
    }
    source->seekable = S_ISREG(status.st_mode) && lseek(source->fd, 0, SEEK_CUR) == 0;
    source->head_size = read_fully(source, 0, source->head, sizeof source->head);
    source->size = source->seekable ? status.st_size : (int64_t)source->head_size;
    if (source->error) {
        return FAIL(source->name, "%s", strerror(source->error));
    }
    return source->head_size > 0 || FAIL(source->name, "is empty");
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
    source->fd = -1;
}

static int open_temporary(const char* folder)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/unsing-XXXXXX", folder);
    const int fd = mkostemp(path, O_CLOEXEC);
    if (fd >= 0) {
        unlink(path);
    }
    return fd;
}

static bool copy_all(Source* source, int fd)
{
    uint8_t block[SOURCE_HEAD_BYTES];
    int64_t offset = 0;
    for (size_t size = 0; (size = source_read(source, offset, block, sizeof block)) > 0;) {
        const ssize_t count = write(fd, block, size);
        if (count != (ssize_t)size) {
            errno = count < 0 ? errno : ENOSPC;
            return false;
        }
        offset += count;
    }
    errno = source->error;
    return source->error == 0 && lseek(fd, 0, SEEK_SET) == 0;
}

bool source_spool(Source* source)
{
    const char* const chosen = getenv("TMPDIR");
    const char* const folder = chosen && *chosen ? chosen : P_tmpdir;
    const int fd = open_temporary(folder);
    const bool copied = fd >= 0 && copy_all(source, fd);
    const int error = errno;
    source_close(source);
    source->fd = fd;
    return copied ? read_head(source)
                  : FAIL(source->name, "cannot keep a copy in %s: %s", folder, strerror(error));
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
    return offset >= 0 && offset <= source->size - (int64_t)size &&
           source_read(source, offset, bytes, size) == size;
}

bool source_has(Source* source, int64_t offset, const char* mark)
{
    char bytes[16];
    const size_t size = strlen(mark);
    return size <= sizeof bytes && source_peek(source, offset, bytes, size) &&
           memcmp(bytes, mark, size) == 0;
}
