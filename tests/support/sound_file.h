// SPDX-License-Identifier: GPL-3.0-or-later

/// Songs from and to sound files. Each function says on standard error why it failed.

#ifndef UNSING_TESTS_SOUND_FILE_H
#define UNSING_TESTS_SOUND_FILE_H

#include "support/song.h"

#include <stdbool.h>

/// Makes a song, for song_free(), whose mix is the file and whose stems are silent.
bool sound_file_read(const char* path, Song* song);

/// Writes one of `song`'s signals to `prefix` + `suffix` as float WAV, or leaves no file.
bool sound_file_write(const Song* song, float* const* signal, const char* prefix,
                      const char* suffix);

#endif
