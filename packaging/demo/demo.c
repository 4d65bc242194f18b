// SPDX-License-Identifier: GPL-3.0-or-later

/// `make demo`: plays a song through the built plugin, as a host would, and writes both buses.

#include "lv2/host.h"
#include "support/measure.h"
#include "support/sound_file.h"
#include "unsing.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SONG_RATE = 48000, SONG_SECONDS = 16, SONG_SEED = 1, BLOCK_FRAMES = 1024 };

/// The plugin for the song's channels, or NULL after saying why there is none.
static Host* open_plugin(const Song* song)
{
    if (song->rate < UNSING_MIN_RATE || song->rate > UNSING_MAX_RATE) {
        fprintf(stderr, "the song's rate is %.0f Hz, and the plugin takes %d to %d Hz\n",
                song->rate, UNSING_MIN_RATE, UNSING_MAX_RATE);
        return NULL;
    }
    Host* host = host_new(&(HostConfig){.channels = song->channels, .rate = song->rate});
    if (!host) {
        fprintf(stderr, "cannot start a plugin for %u channels; the unsing command takes 1 to %d\n",
                song->channels, UNSING_MAX_CHANNELS);
    }
    return host;
}

/// Replaces the song's stems by what the plugin makes of its mix.
static bool separate(const Song* song)
{
    Host* host = open_plugin(song);
    if (!host) {
        return false;
    }
    host_set(host, "freewheel", 1.0f);
    const bool done =
        host_separate(host, song->mix, song->backing, song->vocal, song->frames, BLOCK_FRAMES);
    if (done) {
        printf("Played %.1f s through %s, and removed its latency of %.0f ms.\n",
               (double)song->frames / song->rate,
               lilv_node_as_uri(lilv_plugin_get_uri(host->plugin)),
               1000.0 * host_latency(host) / song->rate);
    } else {
        fputs("out of memory\n", stderr);
    }
    host_free(host);
    return done;
}

static bool keep(const Song* song, float* const* signal, const char* prefix, const char* name)
{
    char suffix[16];
    snprintf(suffix, sizeof suffix, ".%s.wav", name);
    if (!sound_file_write(song, signal, prefix, suffix)) {
        return false;
    }
    printf("  %-8s %s%s\n", name, prefix, suffix);
    return true;
}

static bool keep_stems(const Song* song, const char* prefix)
{
    return keep(song, song->vocal, prefix, "vocal") && keep(song, song->backing, prefix, "backing");
}

static bool demonstrate_synthetic(const char* folder)
{
    char prefix[PATH_MAX];
    snprintf(prefix, sizeof prefix, "%s/song", folder);
    Song truth = song_new(SONG_RATE, 2, SONG_SECONDS, SONG_SEED);
    Song song = song_new(SONG_RATE, 2, SONG_SECONDS, SONG_SEED);
    const bool done =
        separate(&song) && keep(&song, song.mix, prefix, "mix") && keep_stems(&song, prefix);
    if (done) {
        printf("The vocal's signal-to-distortion ratio is %.1f dB, up from %.1f dB in the mix.\n"
               "The song is synthetic. To try one of your own: make demo SONG=path\n",
               measure_sdr(truth.vocal[0], song.vocal[0], song.frames),
               measure_sdr(truth.vocal[0], song.mix[0], song.frames));
    }
    song_free(&song);
    song_free(&truth);
    return done;
}

static bool demonstrate_file(const char* folder, const char* path)
{
    const char* name = basename(path);
    const char* dot = strrchr(name, '.');
    char prefix[PATH_MAX];
    snprintf(prefix, sizeof prefix, "%s/%.*s", folder,
             (int)(dot && dot > name ? (size_t)(dot - name) : strlen(name)), name);
    Song song;
    if (!sound_file_read(path, &song)) {
        return false;
    }
    if (song.frames == 0) {
        fprintf(stderr, "%s holds no sound\n", path);
    }
    const bool done = song.frames > 0 && separate(&song) && keep_stems(&song, prefix);
    song_free(&song);
    return done;
}

int main(int argc, char** argv)
{
    if (argc < 2 || argc > 3) {
        fputs("usage: demo OUTPUT_FOLDER [SONG]\n", stderr);
        return EXIT_FAILURE;
    }
    const bool done =
        argc == 3 ? demonstrate_file(argv[1], argv[2]) : demonstrate_synthetic(argv[1]);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
