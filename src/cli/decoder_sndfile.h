// SPDX-License-Identifier: GPL-3.0-or-later

/// Decoding with libsndfile. The window must outlive the file, and sf_strerror(NULL) tells why
/// one did not open. The channel count may be past the limit.

#ifndef UNSING_CLI_DECODER_SNDFILE_H
#define UNSING_CLI_DECODER_SNDFILE_H

#include "cli/audio.h"
#include "cli/probe.h"
#include "cli/window.h"

/// Opens a whole seekable file, or returns NULL.
SNDFILE* sndfile_open(SourceWindow* window, AudioInfo* info);

/// Opens plain WAV samples to be read in order, so from a pipe too, and with no limit if the
/// header has no length. Returns NULL on failure.
SNDFILE* sndfile_open_stream(SourceWindow* window, const WavData* wav, AudioInfo* info);

#endif
