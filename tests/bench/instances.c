// SPDX-License-Identifier: GPL-3.0-or-later

/// Through lilv, for stereo at 48 kHz, prints: the milliseconds to load and instantiate the plugin,
/// the MiB that an instance keeps resident, and the throughput of two renders at once over one's.

#include "bench/timing.h"
#include "lv2/host.h"
#include "support/process.h"
#include "support/song.h"

#include <pthread.h>
#include <stdio.h>

enum { ROUNDS = 7, BLOCK = 1024 };

typedef struct {
    Host* host;
    const Song* song;
    Song output;
} Render;

static void* render(void* argument)
{
    const Render* job = argument;
    host_separate(job->host, job->song->mix, job->output.backing, job->output.vocal,
                  job->song->frames, BLOCK);
    return NULL;
}

static double seconds_for(Render* renders, size_t count)
{
    pthread_t threads[2];
    const double start = clock_seconds(CLOCK_MONOTONIC);
    for (size_t i = 0; i < count; ++i) {
        pthread_create(&threads[i], NULL, render, &renders[i]);
    }
    for (size_t i = 0; i < count; ++i) {
        pthread_join(threads[i], NULL);
    }
    return clock_seconds(CLOCK_MONOTONIC) - start;
}

/// What a new instance adds, with the host's copy of the Turtle, once it has played every mode.
static double resident_mib(const HostConfig* config, const Render* buffers)
{
    const size_t before = process_resident();
    Render job = *buffers;
    job.host = host_new(config);
    for (uint32_t mode = 0; mode < 3; ++mode) {
        host_set(job.host, "mode", (float)mode);
        render(&job);
    }
    const size_t after = process_resident();
    host_free(job.host);
    return (double)(after - before) / (1U << 20U);
}

int main(void)
{
    const HostConfig config = {.channels = 2, .rate = 48000.0, .period = BLOCK};
    Song song = song_new(config.rate, 2, 40.0, 1);
    Render renders[2];
    double first_seconds = 0.0;
    for (size_t i = 0; i < 2; ++i) {
        renders[i] = (Render){.song = &song, .output = song_silent(config.rate, 2, song.frames)};
        const double start = clock_seconds(CLOCK_MONOTONIC);
        renders[i].host = host_new(&config);
        first_seconds += i == 0 ? clock_seconds(CLOCK_MONOTONIC) - start : 0.0;
    }
    double gains[ROUNDS];
    for (size_t round = 0; round < ROUNDS; ++round) {
        const double alone = seconds_for(renders, 1);
        gains[round] = 2.0 * alone / seconds_for(renders, 2);
    }
    printf("%.1f %.1f %.2f\n", 1e3 * first_seconds, resident_mib(&config, &renders[0]),
           median(gains, ROUNDS));
    for (size_t i = 0; i < 2; ++i) {
        host_free(renders[i].host);
        song_free(&renders[i].output);
    }
    song_free(&song);
    return EXIT_SUCCESS;
}
