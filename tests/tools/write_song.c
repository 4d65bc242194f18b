// SPDX-License-Identifier: GPL-3.0-or-later

/// Writes the synthetic song and its true stems, for tests that drive other programs.

#include "support/sound_file.h"
#include "unsing.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const char USAGE[] = "usage: write-song PREFIX [SECONDS [RATE [CHANNELS [SEED]]]]\n"
                            "Writes PREFIX.mix.wav, PREFIX.vocal.wav and PREFIX.backing.wav.\n";

/// Exits unless the argument is absent or a number from `low` to `high`.
static double argument(int argc, char** argv, int index, double absent, double low, double high)
{
    if (index >= argc) {
        return absent;
    }
    char* end = NULL;
    const double value = strtod(argv[index], &end);
    if (end == argv[index] || *end || !(value >= low && value <= high)) {
        fprintf(stderr, "%s is not a number from %g to %g\n%s", argv[index], low, high, USAGE);
        exit(EXIT_FAILURE);
    }
    return value;
}

int main(int argc, char** argv)
{
    if (argc < 2 || argc > 6 || argv[1][0] == '-') {
        fputs(USAGE, stderr);
        return EXIT_FAILURE;
    }
    const double seconds = argument(argc, argv, 2, 12.0, 0.0, 3600.0);
    const double rate = argument(argc, argv, 3, 48000.0, UNSING_MIN_RATE, UNSING_MAX_RATE);
    const double channels = argument(argc, argv, 4, 2.0, 1.0, UNSING_MAX_CHANNELS);
    const double seed = argument(argc, argv, 5, 1.0, 0.0, UINT32_MAX);

    Song song = song_new(round(rate), (uint32_t)channels, seconds, (uint64_t)seed);
    const bool written = sound_file_write(&song, song.mix, argv[1], ".mix.wav") &&
                         sound_file_write(&song, song.vocal, argv[1], ".vocal.wav") &&
                         sound_file_write(&song, song.backing, argv[1], ".backing.wav");
    song_free(&song);
    return written ? EXIT_SUCCESS : EXIT_FAILURE;
}
