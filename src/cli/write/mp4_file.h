// SPDX-License-Identifier: GPL-3.0-or-later

/// What libavformat cannot write to an MP4 or MOV file, put into one that it has completed. No
/// box changes its size. Faults are left in the file's `error`.

#ifndef UNSING_CLI_MP4_FILE_H
#define UNSING_CLI_MP4_FILE_H

#include "cli/system/io.h"

/// Adds a tag to `metadata` that takes as much room in the file as `items`.
void mp4_reserve_items(AVDictionary** metadata, Blob items);

/// Puts `items` in the place of that tag.
void mp4_put_items(OutFile* file, Blob items);

/// Hides the last `ticks` of a track, in the movie's time scale. Tracks count from 0.
void mp4_shorten_edit(OutFile* file, int track, int64_t ticks);

#endif
