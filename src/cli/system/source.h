// SPDX-License-Identifier: GPL-3.0-or-later

/// The bytes of an input: a file, or a pipe whose start is kept so that it can be examined.

#ifndef UNSING_CLI_SOURCE_H
#define UNSING_CLI_SOURCE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SOURCE_HEAD_BYTES = 65536 };

/// The bytes from `start` up to `end`.
typedef struct {
    int64_t start;
    int64_t end;
} Span;

/// Any thread may read a seekable source, or the head of a pipe.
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

/// Makes a pipe seekable, by copying all of it to a nameless temporary file. Reports a failure.
bool source_spool(Source* source);

/// Reads `size` bytes, or fewer at the end. Past its head, a pipe must be read in order.
size_t source_read(Source* source, int64_t offset, void* bytes, size_t size);

/// Reads exactly `size` bytes if that can be done without using up a pipe.
bool source_peek(Source* source, int64_t offset, void* bytes, size_t size);

/// Whether the bytes at `offset` spell `mark`, which has at most 16.
bool source_has(Source* source, int64_t offset, const char* mark);

#endif
