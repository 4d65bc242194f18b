// SPDX-License-Identifier: GPL-3.0-or-later

/// What the structure of a file tells, where libsndfile would guess wrongly in silence.

#ifndef UNSING_CLI_PROBE_H
#define UNSING_CLI_PROBE_H

#include "cli/bytes.h"
#include "cli/source.h"

enum { FIRST_CHUNK = 12, CHUNK_HEADER_BYTES = 8 };

/// The encodings that a WAV file names.
enum {
    WAV_PCM = 1,
    WAV_FLOAT = 3,
    WAV_ALAW = 6,
    WAV_ULAW = 7,
    WAV_MP2 = 0x50,
    WAV_MP3 = 0x55,
    WAV_EXTENSIBLE = 0xFFFE,
};

/// A chunk of a WAV, RF64 or AIFF file.
typedef struct {
    char id[5];
    int64_t offset; ///< Of its header
    int64_t size;   ///< Of its body, in bytes
    int64_t next;   ///< The offset of the chunk after it
} Chunk;

/// Reads the chunk header at `offset`. False at the end.
bool probe_chunk(Source* source, int64_t offset, ByteOrder order, Chunk* chunk);

typedef struct {
    int64_t offset; ///< Of the first sample; 0 if this is not a WAV or RF64 file
    int64_t size;   ///< Bytes of samples, or -1 if the writer did not know
    uint32_t frame_bytes;
    bool plain; ///< Every frame has the same size and stands alone
    bool mpeg;
} WavData;

WavData probe_wav(Source* source);

/// The offset of what follows any ID3v2 tags.
int64_t probe_past_id3(Source* source);

/// Whether an MPEG audio frame of layer II or III starts at `offset`, after any zeros.
bool probe_mpeg(Source* source, int64_t offset);

/// Whether this is an Ogg file of several streams, of which libsndfile reads only the first.
bool probe_chained_ogg(Source* source);

/// Whether this is a WAV, RF64, W64, AIFF or AU file that is shorter than its header says.
bool probe_cut_short(Source* source);

#endif
