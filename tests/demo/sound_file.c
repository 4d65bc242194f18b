// SPDX-License-Identifier: GPL-3.0-or-later

#include "demo/sound_file.h"

#include <limits.h>
#include <sndfile.h>
#include <stdio.h>

enum { CHUNK_SAMPLES = 8192 };

static bool write_frames(SNDFILE* file, const Song* song, float* const* signal)
{
    float chunk[CHUNK_SAMPLES];
    for (size_t frame = 0; frame < song->frames;) {
        sf_count_t filled = 0;
        for (; frame < song->frames && filled + song->channels <= CHUNK_SAMPLES; ++frame) {
            for (uint32_t channel = 0; channel < song->channels; ++channel) {
                chunk[filled++] = signal[channel][frame];
            }
        }
        if (sf_write_float(file, chunk, filled) != filled) {
            return false;
        }
    }
    return true;
}

bool sound_file_write(const Song* song, float* const* signal, const char* prefix,
                      const char* suffix)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s%s", prefix, suffix);
    SF_INFO info = {.samplerate = (int)song->rate,
                    .channels = (int)song->channels,
                    .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
    SNDFILE* const file = sf_open(path, SFM_WRITE, &info);
    const bool written = file && write_frames(file, song, signal);
    if (!written) {
        fprintf(stderr, "cannot write %s: %s\n", path, sf_strerror(file));
    }
    if (file) {
        sf_close(file);
        if (!written) {
            remove(path);
        }
    }
    return written;
}
