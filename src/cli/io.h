// SPDX-License-Identifier: GPL-3.0-or-later

/// The bytes of an input, and of inputs and outputs as the media libraries see them.

#ifndef UNSING_CLI_IO_H
#define UNSING_CLI_IO_H

#include "cli/files.h"
#include "cli/process.h"

#include <libavformat/avformat.h>
#include <libavutil/hash.h>
#include <sndfile.h>
#include <stdatomic.h>

enum { SOURCE_HEAD_BYTES = 65536 };

/// The bytes from `start` up to `end`.
typedef struct {
    int64_t start;
    int64_t end;
} Span;

/// A file, or a pipe whose start is kept so that it can be examined. Any thread may read a seekable
/// source, or the head of a pipe.
typedef struct {
    const char* name; ///< For messages; not owned
    int fd;           ///< Owned; -1 if it could not be opened
    bool seekable;
    int64_t size;     ///< Bytes in a file, or in the head of a pipe
    atomic_int error; ///< The errno of the last read that failed, or 0
    size_t head_size;
    uint8_t head[SOURCE_HEAD_BYTES];
} Source;

/// What to call the input `path` in a message.
const char* source_name(const char* path);

/// Opens `path`, which must outlive the source, or standard input for "-". Reports a failure. Call
/// source_close() either way.
bool source_open(Source* source, const char* path);

void source_close(Source* source);

/// Where temporary files go.
const char* spool_folder(void);

/// A nameless temporary file for the caller to close, or -1 with errno set.
int spool_open(void);

/// Makes a pipe seekable, by copying all of it to such a file. Reports a failure.
bool source_spool(Source* source);

/// Reads `size` bytes, or fewer at the end. Past its head, a pipe must be read in order.
size_t source_read(Source* source, int64_t offset, void* bytes, size_t size);

/// Reads exactly `size` bytes if that can be done without using up a pipe.
bool source_peek(Source* source, int64_t offset, void* bytes, size_t size);

/// Whether the bytes at `offset` spell `mark`, which has at most 16.
bool source_has(Source* source, int64_t offset, const char* mark);

// The media libraries get these and never a name, so they can open nothing else. Faults are left in
// the source's or the file's `error`.

/// Reads `span`, as if `before` and `after` bytes of 0xFF stood round it. The caller ends the
/// result with io_close(), as that of io_writer().
AVIOContext* io_padded_reader(Source* source, Span span, int before, int after);

static inline AVIOContext* io_reader(Source* source, Span span)
{
    return io_padded_reader(source, span, 0, 0);
}

/// Writes `file` from the offset `origin` on.
AVIOContext* io_writer(OutFile* file, int64_t origin);

/// Writes what is buffered, and frees. NULL is allowed.
void io_close(AVIOContext* io);

/// A muxer that writes `file`. The caller closes its `pb` with io_close(), and frees it.
AVFormatContext* io_new_muxer(OutFile* file, const char* format);

/// Opens a demuxer, which takes `io` over even if it fails. `options` is "key=value:...". Returns
/// an AVERROR code. The caller ends `*demuxer` with io_close_demuxer().
int io_open_demuxer(AVFormatContext** demuxer, AVIOContext* io, const AVInputFormat* format,
                    const char* options);

/// NULL is allowed.
void io_close_demuxer(AVFormatContext* demuxer);

/// Like sf_open(). `io` must outlive the result.
SNDFILE* io_open_sndfile(AVIOContext* io, int mode, SF_INFO* info);

/// Starts as all zeros.
typedef struct {
    uint8_t* bytes; ///< From av_malloc()
    int size;
} Blob;

/// Writes to memory.
AVIOContext* io_buffer(void);

/// Ends such a buffer, and returns what it holds to the caller.
Blob io_take(AVIOContext* buffer);

/// Tells contents apart. It is no defence against forgery.
typedef struct {
    char hex[33]; ///< Empty if it is not known
} Digest;

/// The caller feeds the result with av_hash_update(), and ends it with digest_finish().
struct AVHashContext* digest_start(void);

/// Frees `*hash`, and sets it to NULL.
Digest digest_finish(struct AVHashContext** hash);

/// Reads all of a file, without moving its offset.
Digest digest_file(int fd);

#endif
