// SPDX-License-Identifier: GPL-3.0-or-later

/// Planar audio to a float WAV file.

#ifndef UNSING_TESTS_DEMO_SOUND_FILE_H
#define UNSING_TESTS_DEMO_SOUND_FILE_H

#include "support/song.h"

#include <stdbool.h>

/// Writes one of `song`'s signals to `prefix` + `suffix`. On failure it says why on standard error
/// and leaves no file.
bool sound_file_write(const Song* song, float* const* signal, const char* prefix,
                      const char* suffix);

#endif
