// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/channels.h"

#include <sndfile.h>

/// In the order of the bits of a WAV channel mask. Both lists end with 0.
static const int wav_order[] = {
    SF_CHANNEL_MAP_LEFT,
    SF_CHANNEL_MAP_RIGHT,
    SF_CHANNEL_MAP_CENTER,
    SF_CHANNEL_MAP_LFE,
    SF_CHANNEL_MAP_REAR_LEFT,
    SF_CHANNEL_MAP_REAR_RIGHT,
    SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER,
    SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER,
    SF_CHANNEL_MAP_REAR_CENTER,
    SF_CHANNEL_MAP_SIDE_LEFT,
    SF_CHANNEL_MAP_SIDE_RIGHT,
    SF_CHANNEL_MAP_TOP_CENTER,
    SF_CHANNEL_MAP_TOP_FRONT_LEFT,
    SF_CHANNEL_MAP_TOP_FRONT_CENTER,
    SF_CHANNEL_MAP_TOP_FRONT_RIGHT,
    SF_CHANNEL_MAP_TOP_REAR_LEFT,
    SF_CHANNEL_MAP_TOP_REAR_CENTER,
    SF_CHANNEL_MAP_TOP_REAR_RIGHT,
    0,
};

static const int ogg_order[] = {
    SF_CHANNEL_MAP_LEFT,       SF_CHANNEL_MAP_CENTER,
    SF_CHANNEL_MAP_RIGHT,      SF_CHANNEL_MAP_SIDE_LEFT,
    SF_CHANNEL_MAP_SIDE_RIGHT, SF_CHANNEL_MAP_REAR_LEFT,
    SF_CHANNEL_MAP_REAR_RIGHT, SF_CHANNEL_MAP_REAR_CENTER,
    SF_CHANNEL_MAP_LFE,        0,
};

void channels_from_mask(ChannelMap* map, uint32_t mask)
{
    uint32_t found = 0;
    for (uint32_t bit = 0; wav_order[bit] && found < map->count; ++bit) {
        if (mask >> bit & 1U) {
            map->positions[found++] = wav_order[bit];
        }
    }
    map->known = found == map->count;
}

void channels_from_convention(ChannelMap* map, int container)
{
    static const uint32_t flac_masks[] = {0, 0, 0, 0x7, 0x33, 0x607, 0x60F, 0x70F, 0x63F};
    static const uint32_t ogg_masks[] = {0, 0, 0, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F};
    const uint32_t* const masks = container == SF_FORMAT_OGG ? ogg_masks : flac_masks;
    ChannelMap sorted = *map;
    channels_from_mask(&sorted, map->count <= 8 ? masks[map->count] : 0);

    const ChannelOrder order = channels_order(&sorted, container);
    for (uint32_t c = 0; c < map->count; ++c) {
        map->positions[c] = sorted.positions[order.from[c]];
    }
    map->known = sorted.known;
}

static size_t rank(const int* order, int position)
{
    size_t i = 0;
    while (order[i] && order[i] != position) {
        ++i;
    }
    return i;
}

uint32_t channels_mask(const ChannelMap* map)
{
    uint32_t mask = 0;
    for (uint32_t c = 0; map->known && c < map->count; ++c) {
        const int position = map->positions[c];
        const size_t bit =
            rank(wav_order, position == SF_CHANNEL_MAP_MONO ? SF_CHANNEL_MAP_CENTER : position);
        if (!wav_order[bit]) {
            return 0;
        }
        mask |= 1U << bit;
    }
    return mask;
}

ChannelOrder channels_order(const ChannelMap* map, int container)
{
    const int* const wanted = container == SF_FORMAT_OGG ? ogg_order : wav_order;
    ChannelOrder order = {{0}};
    for (uint32_t c = 0; c < map->count; ++c) {
        const size_t own = rank(wanted, map->positions[c]);
        uint32_t at = c;
        for (; map->known && at > 0 && rank(wanted, map->positions[order.from[at - 1]]) > own;
             --at) {
            order.from[at] = order.from[at - 1];
        }
        order.from[at] = (uint8_t)c;
    }
    return order;
}

// Stereo has loops of its own, which the compiler turns into vector shuffles.

void channels_split(const float* interleaved, float* const* planes, uint32_t count, size_t frames)
{
    if (count == 2) {
        for (size_t i = 0; i < frames; ++i) {
            planes[0][i] = interleaved[2 * i];
            planes[1][i] = interleaved[2 * i + 1];
        }
        return;
    }
    for (uint32_t c = 0; c < count; ++c) {
        for (size_t i = 0; i < frames; ++i) {
            planes[c][i] = interleaved[i * count + c];
        }
    }
}

void channels_join(const float* const* planes, float* interleaved, uint32_t count, size_t frames)
{
    if (count == 2) {
        for (size_t i = 0; i < frames; ++i) {
            interleaved[2 * i] = planes[0][i];
            interleaved[2 * i + 1] = planes[1][i];
        }
        return;
    }
    for (uint32_t c = 0; c < count; ++c) {
        for (size_t i = 0; i < frames; ++i) {
            interleaved[i * count + c] = planes[c][i];
        }
    }
}
