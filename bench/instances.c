// SPDX-License-Identifier: GPL-3.0-or-later

/// Through lilv, for stereo at 48 kHz, prints: the milliseconds to load and instantiate the plugin,
/// the MiB that an instance keeps resident, and the throughput of two renders at once over one's.

#include "lv2/host.h"
#include "support/clock.h"
#include "support/process.h"
#include "support/song.h"

#include <malloc.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum { ROUNDS = 7, BLOCK = 1024 };

typedef struct {
    Host* host;
    const Song* song;
} Render;

static Render render_new(const Song* song)
{
    const Render job = {host_new(&(HostConfig){.channels = 2, .rate = song->rate, .period = BLOCK}),
                        song};
    if (!job.host) {
        fputs("cannot load the plugin\n", stderr);
        exit(EXIT_FAILURE);
    }
    return job;
}

static void* render(void* argument)
{
    const Render* job = argument;
    float buses[4][BLOCK];
    host_restart(job->host);
    for (size_t at = 0; at + BLOCK <= job->song->frames; at += BLOCK) {
        host_run(job->host, (float*[]){job->song->mix[0] + at, job->song->mix[1] + at},
                 (float*[]){buses[0], buses[1]}, (float*[]){buses[2], buses[3]}, 0, BLOCK);
    }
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
static double resident_mib(const Song* song)
{
    malloc_trim(0); // Or it could move into memory that is already resident
    const size_t before = process_resident();
    Render job = render_new(song);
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
    Song song = song_new(48000.0, 2, 100.0, 1);
    const double start = clock_seconds(CLOCK_MONOTONIC);
    Render renders[2] = {render_new(&song)};
    const double loading = clock_seconds(CLOCK_MONOTONIC) - start;
    renders[1] = render_new(&song);

    double alone = HUGE_VAL;
    double together = HUGE_VAL;
    for (size_t round = 0; round < ROUNDS; ++round) {
        alone = fmin(alone, seconds_for(renders, 1));
        together = fmin(together, seconds_for(renders, 2));
    }
    printf("%.1f %.1f %.2f\n", 1e3 * loading, resident_mib(&song), 2.0 * alone / together);
    host_free(renders[0].host);
    host_free(renders[1].host);
    song_free(&song);
    return EXIT_SUCCESS;
}
