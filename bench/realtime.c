// SPDX-License-Identifier: GPL-3.0-or-later

/// Times run() in a host that keeps time, on each route. Fails if stereo misses its target.
///
///     realtime [SECONDS [CHANNELS]]

#include "lv2/take.h"
#include "timing.h"
#include "voice/splitter.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { AUDIO_PRIORITY = 70 };

static const double RATE = 48000.0;
static const double TARGET_PERCENT = 25.0; // Of the period, at the 99.9th percentile

static const char* const NAMES[ROUTE_COUNT] = {"Live", "Balanced", "Studio", "Short", "None"};

// Whoever wants the shortest delays plays in the shortest periods too.
static uint32_t period_of(Route route)
{
    return route_filters(route) ? 32 : 64;
}

static Take take_on(const Song* song, HostConfig config, Route route)
{
    const Take take = take_new(song, config, route_framing(route, RATE, 1).mode);
    host_set(take.host, "live_delay", (float)route_live_delay(route));
    return take;
}

// Like a sound card, it does not make up for cycles that it has missed.
static void play_in_time(Take* take, uint32_t period, double* durations, size_t calls)
{
    double next = clock_seconds(CLOCK_MONOTONIC);
    for (size_t i = 0; i < calls; ++i) {
        const struct timespec until = clock_timespec(next);
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
        const double start = clock_seconds(CLOCK_MONOTONIC);
        take_run(take, period);
        durations[i] = clock_seconds(CLOCK_MONOTONIC) - start;
        next = (start - next > period / RATE / 2 ? start : next) + period / RATE;
    }
}

static void touch_outputs(const Take* take)
{
    for (uint32_t channel = 0; channel < take->song->channels; ++channel) {
        memset(take->backing[channel], 0, take->song->frames * sizeof(float));
        memset(take->vocal[channel], 0, take->song->frames * sizeof(float));
    }
}

// Prints a row, and returns the 99.9th percentile in % of the period.
static double measure_run(const Song* song, Route route)
{
    const uint32_t period = period_of(route);
    const size_t calls = song->frames / period;
    double* durations = calloc(calls, sizeof(double));
    Take take = take_on(song, (HostConfig){.period = (int32_t)period}, route);
    host_set(take.host, "render", UNSING_RENDER_REAL_TIME); // As Auto, even without the priority
    touch_outputs(&take);
    play_in_time(&take, period, durations, calls);
    const double typical = median(durations, calls);

    const double tail = 100.0 * durations[calls * 999 / 1000] * RATE / period;
    printf("%-9s %7.1f ms %7.1f us %7.1f us %7.1f us %7.1f us %7.1f %% %5.0f %5.1f %%\n",
           NAMES[route], 1e3 * (double)host_get(take.host, "latency") / RATE, 1e6 * typical,
           1e6 * durations[calls * 99 / 100], 1e6 * durations[calls * 999 / 1000],
           1e6 * durations[calls - 1], tail, (double)host_get(take.host, "late"),
           (double)host_get(take.host, "load"));
    take_free(&take);
    free(durations);
    return tail;
}

// Both threads' CPU time in a render, per second of audio, after a first pass of music.
static double render_cost(const Song* song, const Song* timed, Route route)
{
    Take take = take_on(song, (HostConfig){0}, route);
    take_run_all(&take, 1024);
    take.song = timed;
    take.played = 0;
    const double start = clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
    take_run_all(&take, 1024);
    const double seconds = clock_seconds(CLOCK_PROCESS_CPUTIME_ID) - start;
    take_free(&take);
    return seconds * RATE / (double)song->frames;
}

static void measure_silence(const Song* song)
{
    float* zeros = calloc(song->frames, sizeof(float));
    Song silence = *song;
    silence.mix = (float*[]){zeros, zeros, zeros, zeros, zeros, zeros, zeros, zeros};
    printf("\nCPU time per second of audio, rendering\n%-9s %10s %10s\n", "mode", "music",
           "silence");
    for (Route route = 0; route < ROUTE_COUNT; ++route) {
        printf("%-9s %7.2f ms %7.2f ms\n", NAMES[route], 1e3 * render_cost(song, song, route),
               1e3 * render_cost(song, &silence, route));
    }
    free(zeros);
}

static bool take_priority(int priority)
{
    const struct sched_param param = {.sched_priority = priority};
    return pthread_setschedparam(pthread_self(), priority ? SCHED_FIFO : SCHED_OTHER, &param) == 0;
}

// Takes only the time that a core would sleep through. Waking a sleeping core, as waking the worker
// may, can stall a virtual machine for milliseconds.
static void* keep_core_awake(void* done)
{
    while (!*(atomic_bool*)done) {
    }
    return NULL;
}

// Returns whether every route met the target.
static bool measure_runs(const Song* song)
{
    atomic_bool done = false;
    pthread_t idlers[CPU_SETSIZE];
    long count = 0;
    while (count < sysconf(_SC_NPROCESSORS_ONLN) && count < CPU_SETSIZE &&
           pthread_create(&idlers[count], NULL, keep_core_awake, &done) == 0) {
        pthread_setschedparam(idlers[count++], SCHED_IDLE, &(struct sched_param){0});
    }
    bool met = true;
    for (Route route = 0; route < ROUTE_COUNT; ++route) {
        met = measure_run(song, route) < TARGET_PERCENT && met;
    }
    done = true;
    while (count > 0) {
        pthread_join(idlers[--count], NULL);
    }
    return met;
}

int main(int argc, char** argv)
{
    const double seconds = argc > 1 ? strtod(argv[1], NULL) : 20.0;
    const uint32_t channels = argc > 2 ? (uint32_t)strtoul(argv[2], NULL, 10) : 2;
    if (!(seconds >= 1.0) || channels < 1 || channels > HOST_MAX_CHANNELS ||
        (channels > 1 && channels % 2)) {
        fputs("usage: bench_realtime [SECONDS [1|2|4|6|8]]\n", stderr);
        return EXIT_FAILURE;
    }
    Song song = song_new(RATE, channels, seconds, 1);
    printf("run() on %u channels at 48 kHz in periods of %u frames, or %u for Short and None, %s "
           "real-time priority\n",
           channels, period_of(ROUTE_LIVE), period_of(ROUTE_SHORT),
           take_priority(AUDIO_PRIORITY) ? "with" : "without");
    printf("%-9s %10s %10s %10s %10s %10s %9s %5s %7s\n", "mode", "latency", "median", "99 %",
           "99.9 %", "worst", "of period", "late", "load");
    const bool met = measure_runs(&song);
    take_priority(0);
    if (channels == 2) {
        printf("Target, under %.0f %% of the period: %s\n", TARGET_PERCENT, met ? "met" : "MISSED");
    }
    measure_silence(&song);
    song_free(&song);
    return met || channels != 2 ? EXIT_SUCCESS : EXIT_FAILURE;
}
