// SPDX-License-Identifier: GPL-3.0-or-later

/// The type, depth and layout of an input, from the very stream that is decoded.

#ifndef UNSING_CLI_SOUND_INFO_H
#define UNSING_CLI_SOUND_INFO_H

#include "cli/read/decoder.h"

/// `decoder` must have a frame ahead.
Sound sound_of_decoder(const Decoder* decoder, const Probe* probe);

Sound sound_of_sndfile(const SF_INFO* header);

/// The type of video that can hold the input's picture, or TYPE_OTHER if it has none.
Type sound_video_type(const Decoder* decoder, Source* source, const Probe* probe);

bool sound_is_32_bit_flac(const AVCodecParameters* codec);

#endif
