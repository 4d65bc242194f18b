// SPDX-License-Identifier: GPL-3.0-or-later

/// The parts of a lossless output that libsndfile does not write: all tags but a few, an exact
/// channel layout, and the header of a stream. The caller owns each blob.

#ifndef UNSING_CLI_HEADERS_H
#define UNSING_CLI_HEADERS_H

#include "cli/write/output.h"

/// The header of a WAV stream.
Blob headers_stream(const Output* output);

/// States a length in such a header, or that it is unknown if `frames` is negative.
void headers_set_length(Blob header, const Output* output, int64_t frames);

/// What must stand before the samples. libsndfile is to leave room for it at the start of the file.
Blob headers_front(const Output* output);

/// Puts `front` in its place and the other tags at the end, once libsndfile has closed the file.
void headers_complete(const Output* output, Blob front);

#endif
