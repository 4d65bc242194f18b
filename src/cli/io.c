// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/io.h"

#include "cli/versions.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// Sources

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

const char* spool_folder(void)
{
    const char* const chosen = getenv("TMPDIR");
    return chosen && *chosen ? chosen : P_tmpdir;
}

int spool_open(void)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/unsing-XXXXXX", spool_folder());
    const int fd = mkostemp(path, O_CLOEXEC);
    if (fd >= 0) {
        unlink(path);
    }
    return fd;
}

bool source_spool(Source* source)
{
    const int fd = spool_open();
    const int error = fd < 0 ? errno : copy_all(source, fd);
    source_close(source);
    source->fd = fd;
    if (error) {
        return FAIL(source->name, "cannot keep a copy in %s: %s", spool_folder(), strerror(error));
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

// libavformat

enum { BUFFER_BYTES = 65536 };

typedef struct {
    Source* source; ///< One of these two is set
    OutFile* file;
    Span view; ///< What the library sees
    Span real; ///< The part of that which is not padding
    int64_t position;
} Window;

static int on_read(void* context, uint8_t* bytes, int size)
{
    Window* const window = context;
    const int64_t at = window->position;
    const bool real = at >= window->real.start && at < window->real.end;
    int64_t count = FFMIN(size, (real ? window->real.end : window->view.end) - at);
    if (real && window->file) {
        count = (int64_t)outfile_read(window->file, at, bytes, (size_t)count);
        window->file->error = count > 0 ? window->file->error : EIO;
    } else if (real) {
        count = (int64_t)source_read(window->source, at, bytes, (size_t)count);
    } else if (count > 0) {
        count = 1;
        *bytes = 0xFF;
    }
    window->position += FFMAX(count, 0);
    return count > 0 ? (int)count : AVERROR_EOF;
}

/// Always claims success, since not every codec passes a failure on. The file remembers it.
static int on_write(void* context, WrittenBytes bytes, int size)
{
    Window* const window = context;
    outfile_write(window->file, window->position, bytes, (size_t)size);
    window->position += size;
    window->view.end = FFMAX(window->view.end, window->position);
    return size;
}

/// libavformat turns every other kind of seek into one from the start.
static int64_t on_seek(void* context, int64_t offset, int whence)
{
    Window* const window = context;
    if (whence == AVSEEK_SIZE) {
        return window->view.end - window->view.start;
    }
    if (whence != SEEK_SET || offset < 0 || offset > INT64_MAX / 2) {
        return AVERROR(EINVAL);
    }
    window->position = window->view.start + offset;
    return offset;
}

static AVIOContext* open_window(Window window)
{
    window.position = window.view.start;
    Window* const copy = checked(av_memdup(&window, sizeof window));
    uint8_t* const buffer = checked(av_malloc(BUFFER_BYTES));
    const bool piped = window.source && !window.source->seekable;
    const bool writes = window.file && window.real.end == 0;
    return checked(avio_alloc_context(buffer, BUFFER_BYTES, writes, copy, on_read, on_write,
                                      piped ? NULL : on_seek));
}

AVIOContext* io_padded_reader(Source* source, Span span, int before, int after)
{
    return open_window(
        (Window){.source = source, .view = {span.start - before, span.end + after}, .real = span});
}

AVIOContext* io_writer(OutFile* file, int64_t origin)
{
    return open_window((Window){.file = file, .view = {origin, origin}});
}

void io_close(AVIOContext* io)
{
    if (!io) {
        return;
    }
    avio_flush(io);
    av_free(io->buffer);
    av_free(io->opaque);
    avio_context_free(&io);
}

static int on_reopen(AVFormatContext* muxer, AVIOContext** io, const char* name, int flags,
                     AVDictionary** options)
{
    (void)name;
    (void)flags;
    (void)options;
    OutFile* const file = ((const Window*)muxer->pb->opaque)->file;
    *io = open_window((Window){.file = file, .view = {0, file->size}, .real = {0, file->size}});
    return 0;
}

static int on_close(AVFormatContext* muxer, AVIOContext* io)
{
    (void)muxer;
    io_close(io);
    return 0;
}

AVFormatContext* io_new_muxer(OutFile* file, const char* format)
{
    AVFormatContext* muxer = NULL;
    memory_check(avformat_alloc_output_context2(&muxer, NULL, format, NULL));
    muxer->pb = io_writer(file, 0);
    muxer->io_open = on_reopen; // To move MP4's index to the front, it reads what it wrote
    muxer->io_close2 = on_close;
    return muxer;
}

int io_open_demuxer(AVFormatContext** demuxer, AVIOContext* io, const AVInputFormat* format,
                    const char* options)
{
    *demuxer = checked(avformat_alloc_context());
    (*demuxer)->pb = io;
    AVDictionary* settings = NULL;
    av_dict_parse_string(&settings, options, "=", ":", 0);
    // No protocol has this name, so a playlist or a reference reaches neither file nor network.
    memory_check(av_dict_set(&settings, "protocol_whitelist", "none", 0));
    const int result = avformat_open_input(demuxer, "", format, &settings);
    av_dict_free(&settings);
    if (!*demuxer) {
        io_close(io);
    }
    return result;
}

void io_close_demuxer(AVFormatContext* demuxer)
{
    AVIOContext* const io = demuxer ? demuxer->pb : NULL;
    avformat_close_input(&demuxer);
    io_close(io);
}

// libsndfile

static sf_count_t on_sndfile_length(void* io)
{
    if (((const AVIOContext*)io)->write_flag && avio_tell(io) > 0) {
        avio_flush(io);
    }
    return avio_size(io);
}

static sf_count_t on_sndfile_seek(sf_count_t offset, int whence, void* io)
{
    const int64_t target = whence == SEEK_END ? on_sndfile_length(io) + offset : offset;
    const int64_t reached = avio_seek(io, target, whence == SEEK_END ? SEEK_SET : whence);
    return FFMAX(reached, -1);
}

static sf_count_t on_sndfile_read(void* bytes, sf_count_t size, void* io)
{
    const int count = avio_read(io, bytes, (int)FFMIN(size, INT_MAX));
    return FFMAX(count, 0);
}

static sf_count_t on_sndfile_write(const void* bytes, sf_count_t size, void* io)
{
    avio_write(io, bytes, (int)size);
    return size;
}

static sf_count_t on_sndfile_tell(void* io)
{
    return avio_tell(io);
}

SNDFILE* io_open_sndfile(AVIOContext* io, int mode, SF_INFO* info)
{
    SF_VIRTUAL_IO calls = {on_sndfile_length, on_sndfile_seek, on_sndfile_read, on_sndfile_write,
                           on_sndfile_tell};
    return sf_open_virtual(&calls, mode, info, io);
}

// Memory

AVIOContext* io_buffer(void)
{
    AVIOContext* buffer = NULL;
    memory_check(avio_open_dyn_buf(&buffer));
    return buffer;
}

Blob io_take(AVIOContext* buffer)
{
    Blob blob = {0};
    blob.size = avio_close_dyn_buf(buffer, &blob.bytes);
    checked(blob.bytes);
    return blob;
}

// Digests

struct AVHashContext* digest_start(void)
{
    struct AVHashContext* hash = NULL;
    memory_check(av_hash_alloc(&hash, "murmur3"));
    av_hash_init(hash);
    return hash;
}

Digest digest_finish(struct AVHashContext** hash)
{
    Digest digest;
    av_hash_final_hex(*hash, (uint8_t*)digest.hex, sizeof digest.hex);
    av_hash_freep(hash);
    return digest;
}

Digest digest_file(int fd)
{
    struct AVHashContext* hash = digest_start();
    uint8_t block[65536];
    ssize_t count = 0;
    for (off_t at = 0; (count = pread(fd, block, sizeof block, at)) > 0; at += count) {
        av_hash_update(hash, block, (size_t)count);
    }
    const Digest digest = digest_finish(&hash);
    return count == 0 ? digest : (Digest){""};
}
