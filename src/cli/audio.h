// SPDX-License-Identifier: GPL-3.0-or-later

/// All that is known about an input before its samples are read.

#ifndef UNSING_CLI_AUDIO_H
#define UNSING_CLI_AUDIO_H

#include "cli/channels.h"
#include "cli/tags.h"

typedef struct {
    int rate;       ///< Hz
    int format;     ///< libsndfile's code: a container and an encoding, either 0 if it has none
    int64_t frames; ///< The expected length, or 0 if it is not known
    bool exact;     ///< The file states its length, so fewer frames mean damage
    ChannelMap channels;
    Tags tags;
} AudioInfo;

#endif
