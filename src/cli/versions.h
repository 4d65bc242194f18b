// SPDX-License-Identifier: GPL-3.0-or-later

/// All that depends on FFmpeg's version. The oldest is 5.1.

#ifndef UNSING_CLI_VERSIONS_H
#define UNSING_CLI_VERSIONS_H

#include "cli/process.h"

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>

/// From 6.0, the Matroska muxer adds the encoder's delay to the time stamps itself.
#define MATROSKA_ADDS_DELAY (LIBAVFORMAT_VERSION_MAJOR >= 60)

/// From 6.0.
#define DECODES_32_BIT_FLAC (LIBAVCODEC_VERSION_MAJOR >= 60)

/// What an AVIOContext hands to its write callback.
#if LIBAVFORMAT_VERSION_MAJOR >= 61
typedef const uint8_t* WrittenBytes;
#else
typedef uint8_t* WrittenBytes;
#endif

/// The rates that an encoder takes, ended by 0, or NULL if it lists none.
static inline const int* encoder_rates(const AVCodec* codec)
{
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(61, 13, 100)
    const void* rates = NULL;
    avcodec_get_supported_config(NULL, codec, AV_CODEC_CONFIG_SAMPLE_RATE, 0, &rates, NULL);
    return rates;
#else
    return codec->supported_samplerates;
#endif
}

/// Copies a stream's parameters with its side data, such as its rotation, which 6.1 put among them.
static inline void stream_copy_parameters(AVStream* to, const AVStream* from)
{
    memory_check(avcodec_parameters_copy(to->codecpar, from->codecpar));
#if LIBAVFORMAT_VERSION_INT < AV_VERSION_INT(60, 15, 100)
    for (int i = 0; i < from->nb_side_data; ++i) {
        const AVPacketSideData* const side = &from->side_data[i];
        memcpy(checked(av_stream_new_side_data(to, side->type, side->size)), side->data,
               side->size);
    }
#endif
}

/// Whether a picture is rotated or flipped in a way that this libavformat's Matroska would lose.
static inline bool matroska_loses_turn(const AVStream* stream)
{
#if LIBAVFORMAT_VERSION_INT < AV_VERSION_INT(60, 15, 100)
    const int32_t* const matrix =
        (const void*)av_stream_get_side_data(stream, AV_PKT_DATA_DISPLAYMATRIX, NULL);
    return matrix && (matrix[0] <= 0 || matrix[1] != 0 || matrix[4] <= 0);
#else
    (void)stream;
    return false;
#endif
}

#endif
