// SPDX-License-Identifier: GPL-3.0-or-later

/// The types of file that can be written, and what each makes of a sound.

#ifndef UNSING_CLI_FORMATS_H
#define UNSING_CLI_FORMATS_H

#include "cli/media/audio_format.h"

#include <libavcodec/codec_par.h>

typedef struct {
    const char* name;       ///< For --format, and the usual extension
    const char* extensions; ///< All that suit it, with commas between
    int container;          ///< libsndfile's code, or 0 if libavcodec encodes it
    const char* encoder;    ///< libavcodec's name
    const char* muxer;      ///< libavformat's name
} FileType;

extern const FileType FILE_TYPES[TYPE_COUNT];

#define FILE_TYPE_NAMES "wav, rf64, w64, aiff, caf, au, flac, ogg, opus, mp3, m4a or video"

static inline bool type_is_video(Type type)
{
    return type >= TYPE_MP4;
}

/// The type with this name or extension, in any case, or TYPE_OTHER.
Type type_named(const char* name);

bool type_suits(Type type, const char* extension);

/// Whether `extension` is that of a well-known format of sound or video.
bool extension_is_media(const char* extension);

/// Whether a type of video can hold this picture or these subtitles as they are.
bool type_holds(Type type, const AVCodecParameters* codec);

/// The size of a sample of libsndfile's `encoding`, or 0 if they are not plain.
uint32_t encoding_bytes(int encoding);

/// The bits to which samples are rounded, or 0 if they stay floats.
uint32_t encoding_bits(int encoding);

/// Sets `*fitted` to the nearest to `audio` that `type` holds. Its encoding is 0 if it is lossy.
/// False if the type cannot hold the channels, or is AAC and would misplace them.
bool type_fit(Type type, const AudioFormat* audio, AudioFormat* fitted);

/// Vorbis sends up to 8 channels to loudspeakers, whether or not they are for them.
static inline bool vorbis_misplaces(const AudioFormat* fitted)
{
    return fitted->type == TYPE_VORBIS && !fitted->channels.mask && fitted->channels.count <= 8;
}

#endif
