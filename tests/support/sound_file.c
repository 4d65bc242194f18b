// SPDX-License-Identifier: GPL-3.0-or-later

#include "support/sound_file.h"

#include <errno.h>
#include <limits.h>
#include <sndfile.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    CHUNK_SAMPLES = 8192,
    MOST_SAMPLES = 1 << 27, ///< A song is held in memory: this is 23 minutes of stereo at 48 kHz
};

/// A file may hold less than its header says, so the song's length is what was really there.
static void read_frames(SNDFILE* file, Song* song)
{
    float chunk[CHUNK_SAMPLES];
    size_t frame = 0;
    for (sf_count_t count = 1; count > 0;) {
        count = sf_readf_float(file, chunk, CHUNK_SAMPLES / song->channels);
        for (sf_count_t i = 0; i < count && frame < song->frames; ++i, ++frame) {
            for (uint32_t channel = 0; channel < song->channels; ++channel) {
                song->mix[channel][frame] = chunk[i * song->channels + channel];
            }
        }
    }
    song->frames = frame;
}

bool sound_file_read(const char* path, Song* song)
{
    SF_INFO info = {0};
    SNDFILE* const file = sf_open(path, SFM_READ, &info);
    if (!file) {
        fprintf(stderr, "cannot read %s: %s\n", path,
                access(path, R_OK) == 0 ? sf_strerror(NULL) : strerror(errno));
        return false;
    }
    const bool fits = info.frames <= MOST_SAMPLES / info.channels;
    if (fits) {
        *song = song_silent(info.samplerate, (uint32_t)info.channels, (size_t)info.frames);
        read_frames(file, song);
    } else {
        fprintf(stderr, "%s is too long to hold in memory; the unsing command takes any length\n",
                path);
    }
    sf_close(file);
    return fits;
}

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
