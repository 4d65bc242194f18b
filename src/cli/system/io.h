// SPDX-License-Identifier: GPL-3.0-or-later

/// Sources and output files as the media libraries see them. The libraries get these and never a
/// name, so they can open nothing else. Faults are left in the source's or the file's `error`.

#ifndef UNSING_CLI_IO_H
#define UNSING_CLI_IO_H

#include "cli/system/memory.h"
#include "cli/system/outfile.h"
#include "cli/system/source.h"

#include <libavformat/avformat.h>
#include <sndfile.h>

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

#endif
