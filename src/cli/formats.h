// SPDX-License-Identifier: GPL-3.0-or-later

/// The types of file that can be written, and the encoding that each gives an input.

#ifndef UNSING_CLI_FORMATS_H
#define UNSING_CLI_FORMATS_H

#include "cli/audio.h"

typedef struct {
    const char* name;          ///< For --format, and the usual extension
    const char* extensions[5]; ///< Others that suit it; NULL after the last
    int code;                  ///< libsndfile's container, with the encoding if it is lossy
} FileType;

#define FILETYPE_NAMES "wav, rf64, w64, aiff, caf, au, flac, ogg, opus or mp3"

/// WAV's three kinds count as one container.
static inline int format_container(int format)
{
    const int container = format & SF_FORMAT_TYPEMASK;
    return container == SF_FORMAT_WAVEX || container == SF_FORMAT_RF64 ? SF_FORMAT_WAV : container;
}

static inline int format_encoding(int format)
{
    return format & SF_FORMAT_SUBMASK;
}

/// The size of a sample, or 0 in a lossy encoding.
uint32_t format_sample_bytes(int format);

/// The bits to which samples are rounded, or 0 if they stay floats.
uint32_t format_integer_bits(int format);

/// The type with this name or extension, in any case, or NULL.
const FileType* filetype_named(const char* name);

/// The input's own type if it can be written, or else WAV.
const FileType* filetype_of(const AudioInfo* info);

bool filetype_suits(const FileType* type, const char* extension);

/// Whether `extension` is that of a well-known format that can only be read.
bool filetype_read_only(const char* extension);

/// The libsndfile format of this type that is nearest to the depth of the format `like`, or 0 if
/// the type cannot hold the input's rate or channels.
int filetype_format(const FileType* type, int like, const AudioInfo* info);

#endif
