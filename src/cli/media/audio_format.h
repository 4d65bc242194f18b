// SPDX-License-Identifier: GPL-3.0-or-later

/// What a file's sound is like, whether it is read or written.

#ifndef UNSING_CLI_AUDIO_FORMAT_H
#define UNSING_CLI_AUDIO_FORMAT_H

#include "unsing.h"

#include <libavutil/channel_layout.h>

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

/// A layout that is only a count of channels if `mask` is 0.
static inline AVChannelLayout layout_of(uint32_t count, uint64_t mask)
{
    return (AVChannelLayout){.order = mask ? AV_CHANNEL_ORDER_NATIVE : AV_CHANNEL_ORDER_UNSPEC,
                             .nb_channels = (int)count,
                             .u.mask = mask};
}

static inline uint64_t layout_mask(const AVChannelLayout* layout)
{
    return layout->order == AV_CHANNEL_ORDER_NATIVE ? layout->u.mask : 0;
}

#endif
