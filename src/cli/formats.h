// SPDX-License-Identifier: GPL-3.0-or-later

/// What a file's sound is like, what each type of file makes of it, and conversion to that.

#ifndef UNSING_CLI_FORMATS_H
#define UNSING_CLI_FORMATS_H

#include "unsing.h"

#include <libavcodec/codec_par.h>
#include <libavutil/audio_fifo.h>
#include <libswresample/swresample.h>

/// The types of file that can be written.
typedef enum {
    TYPE_OTHER,
    TYPE_WAV,
    TYPE_RF64,
    TYPE_W64,
    TYPE_AIFF,
    TYPE_CAF,
    TYPE_AU,
    TYPE_FLAC,
    TYPE_VORBIS,
    TYPE_OPUS,
    TYPE_MP3,
    TYPE_M4A,
    TYPE_MP4, ///< This and the rest are video
    TYPE_MOV,
    TYPE_MKV,
    TYPE_WEBM,
    TYPE_COUNT,
} Type;

/// WAV and Opus both mark ambisonics, but with different channel orders and levels.
typedef enum { AMBISONIC_NO, AMBISONIC_FUMA, AMBISONIC_AMBIX } Ambisonic;

typedef struct {
    uint32_t count;
    uint64_t mask; ///< The loudspeakers, as WAV's bits; 0 if the channels are not for any
    Ambisonic ambisonic;
    bool reordered;                    ///< They are not in the order of the mask's bits
    uint8_t from[UNSING_MAX_CHANNELS]; ///< If so, the channel of each bit that is set
} Channels;

typedef struct {
    Type type;
    int rate;     ///< Hz
    int encoding; ///< libsndfile's code for PCM samples of its depth
    Channels channels;
} AudioFormat;

/// WAV and RF64 hold the same things.
static inline Type type_family(Type type)
{
    return type == TYPE_RF64 ? TYPE_WAV : type;
}

/// libav's layout, which is only a count of channels if `mask` is 0.
static inline AVChannelLayout channel_layout(uint32_t count, uint64_t mask)
{
    return (AVChannelLayout){.order = mask ? AV_CHANNEL_ORDER_NATIVE : AV_CHANNEL_ORDER_UNSPEC,
                             .nb_channels = (int)count,
                             .u.mask = mask};
}

static inline uint64_t channel_mask(const AVChannelLayout* layout)
{
    return layout->order == AV_CHANNEL_ORDER_NATIVE ? layout->u.mask : 0;
}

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

/// MP4 and its kin.
static inline bool type_has_boxes(Type type)
{
    return type == TYPE_M4A || type == TYPE_MP4 || type == TYPE_MOV;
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

/// A queue of sound in one form, which takes frames of any rate, layout and sample format. One
/// thread at a time.
typedef struct {
    AVAudioFifo* queue; ///< For the caller to read
    int rate;           ///< Hz
    enum AVSampleFormat format;
    AVChannelLayout layout;
    SwrContext* resampler;
    int in_rate, in_format, in_channels; ///< What the resampler takes
} Converter;

/// The caller ends the result with converter_destroy().
Converter converter_new(const AudioFormat* audio, enum AVSampleFormat format);

/// A converter of all zeros is allowed.
void converter_destroy(Converter* converter);

/// Adds a frame to the queue, or for NULL what the resampler still holds. Returns an AVERROR code.
int converter_add(Converter* converter, const AVFrame* frame);

/// A frame with room for `frames` frames, which the caller owns.
AVFrame* frame_new(enum AVSampleFormat format, int rate, AVChannelLayout layout, int frames);

#endif
