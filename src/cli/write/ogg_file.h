// SPDX-License-Identifier: GPL-3.0-or-later

/// Packs Vorbis or Opus into Ogg pages, behind comments of our own.

#ifndef UNSING_CLI_OGG_FILE_H
#define UNSING_CLI_OGG_FILE_H

#include "cli/write/output.h"

#include <libavcodec/avcodec.h>
#include <ogg/ogg.h>

/// Starts as all zeros.
typedef struct {
    OutFile* file;
    const AVCodecContext* codec;
    ogg_stream_state stream;
    AVPacket* pending; ///< Until it is known whether it is the last
} OggFile;

/// Both arguments must outlive the file.
void ogg_file_open(OggFile* ogg, const Output* output, const AVCodecContext* codec);

void ogg_file_close(OggFile* ogg);

/// Takes over what `packet` holds. NULL ends the stream.
void ogg_file_write(OggFile* ogg, AVPacket* packet);

#endif
