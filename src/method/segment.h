// SPDX-License-Identifier: GPL-3.0-or-later

/// Separates one stretch of audio as a whole. One thread at a time.

#ifndef UNSING_METHOD_SEGMENT_H
#define UNSING_METHOD_SEGMENT_H

#include "method/method.h"
#include "method/stft.h"

/// Replaces `audio`, which is `length` samples of each channel in turn, with its vocal part. Adds
/// the solver's iterations to `*iterations`.
UnsingStatus segment_separate(const MethodConfig* config, const Stft* stft, float* audio,
                              uint32_t length, uint64_t* iterations);

#endif
