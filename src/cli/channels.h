// SPDX-License-Identifier: GPL-3.0-or-later

/// Which loudspeaker each channel is for, and the order in which each format wants them.

#ifndef UNSING_CLI_CHANNELS_H
#define UNSING_CLI_CHANNELS_H

#include "unsing.h"

#include <stddef.h>

typedef struct {
    uint32_t count;
    bool known;                         ///< Whether the file says what its channels are for
    bool ambisonic;                     ///< WAV's mark for B-format
    int positions[UNSING_MAX_CHANNELS]; ///< SF_CHANNEL_MAP_* values
} ChannelMap;

/// For each channel of a file, the channel of the input that it holds.
typedef struct {
    uint8_t from[UNSING_MAX_CHANNELS];
} ChannelOrder;

/// Sets the positions from a WAV channel mask. They are unknown if it has too few.
void channels_from_mask(ChannelMap* map, uint32_t mask);

/// The WAV channel mask, or 0 if the positions are unknown or WAV has no names for them.
uint32_t channels_mask(const ChannelMap* map);

/// Sets the positions that a FLAC or Ogg file has unless it says otherwise.
void channels_from_convention(ChannelMap* map, int container);

/// The order in which `container`, an SF_FORMAT_* value, stores these channels.
ChannelOrder channels_order(const ChannelMap* map, int container);

void channels_split(const float* interleaved, float* const* planes, uint32_t count, size_t frames);

void channels_join(const float* const* planes, float* interleaved, uint32_t count, size_t frames);

#endif
