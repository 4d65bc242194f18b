// SPDX-License-Identifier: GPL-3.0-or-later

/// The type, depth and layout of an input, from the very stream that is decoded.

#ifndef UNSING_CLI_STREAM_INFO_H
#define UNSING_CLI_STREAM_INFO_H

#include "cli/read/decoder.h"

/// `decoder` must have a frame ahead.
AudioFormat format_of_decoder(const Decoder* decoder, const Probe* probe);

AudioFormat format_of_sndfile(const SF_INFO* header);

/// The type of video that can hold the input's picture, or TYPE_OTHER if it has none.
Type video_type_of(const Decoder* decoder, Source* source, const Probe* probe);

bool is_32_bit_flac(const AVCodecParameters* codec);

#endif
