// SPDX-License-Identifier: GPL-3.0-or-later

/// Finds the sound among the tags and junk of a file, and tells its format by its bytes alone.
/// Spans lie within the source, but for a chunk's last byte of padding.

#ifndef UNSING_CLI_CONTAINERS_H
#define UNSING_CLI_CONTAINERS_H

#include "cli/formats.h"
#include "cli/io.h"

enum {
    MAX_KEPT_CHUNKS = 32,
    MAX_EXTERNAL_TAGS = 8,
    MAX_TAG_BYTES = 16000000, ///< Of a cover, and of all text. It fits a block of FLAC
};

/// What libavformat leaves untold of a WAV, RF64, W64, AIFF or CAF file: whether its length can be
/// believed, the order of its channels, and the chunks that a stem should inherit.
typedef struct {
    Type type;          ///< TYPE_OTHER if it is none of those, and then all else is 0
    int64_t data_bytes; ///< Of samples, or -1 if the writer did not know
    int64_t end;        ///< Of the last whole chunk from the samples on, or 0
    bool truncated;     ///< The file ends before its samples do
    bool pcm;           ///< WAV in which every frame has the same size and stands alone
    bool extensible;    ///< WAV with a channel mask
    bool big_endian;
    Channels channels; ///< The count is 0 unless CAF or AIFF has an order that is not WAV's
    Span mpeg;         ///< The frames of MPEG audio inside WAV, or empty
    Span id3;
    Span kept[MAX_KEPT_CHUNKS]; ///< Whole chunks
    size_t kept_count;
} Chunks;

/// Examines `file`, which in a pipe is its head.
Chunks chunks_read(Source* source, Span file);

typedef struct {
    const AVInputFormat* format; ///< NULL if libavformat does not know it
    Span span;
    Span wrapper; ///< The WAV file round `span`, if that is its MPEG audio; else empty
    Chunks chunks;
    bool framed;                  ///< MPEG audio or AAC, to be read with section_of_frames()
    bool overrun;                 ///< A tag at the front claims more than the file holds
    Span tags[MAX_EXTERNAL_TAGS]; ///< ID3, APE and Lyrics3 tags, the most trusted first
    size_t tag_count;
} Probe;

/// Examines a seekable source, or a pipe of PCM WAV.
Probe probe_source(Source* source);

/// A size in ID3v2, which has 7 bits in each of 4 bytes.
static inline int id3_size(const uint8_t* bytes)
{
    return ((bytes[0] % 128 * 128 + bytes[1] % 128) * 128 + bytes[2] % 128) * 128 + bytes[3] % 128;
}

/// Whether the format is one of libavformat's `names`, which have commas between.
bool probe_is(const Probe* probe, const char* names);

/// MPEG audio, AAC and Ogg files can be several joined end to end, with tags, junk or holes between
/// them. Each such section is decoded and trimmed as a file of its own.
typedef struct {
    Span span;      ///< Empty if there is no further section
    bool damaged;   ///< Something is missing before it or inside it
    bool truncated; ///< It ends inside a frame
    bool aac;       ///< Frames of AAC, and not MPEG audio
    double lost;    ///< Seconds that a hole before it stands for
    double frame_seconds;
    uint32_t serial; ///< Of an Ogg stream
} Section;

/// The first run of frames in `rest`, which follows an earlier section if `follows`.
Section section_of_frames(Source* source, Span rest, bool follows);

/// The first Ogg stream in `rest`. Unless `comments` is NULL, it gets the stream's second packet,
/// if that is within MAX_TAG_BYTES, and the caller owns that.
Section section_of_ogg(Source* source, Span rest, Blob* comments);

#endif
