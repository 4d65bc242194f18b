// SPDX-License-Identifier: GPL-3.0-or-later

/// Times run() in a host that keeps time, for each mode. Fails if stereo misses its target.
///
///     realtime [SECONDS [CHANNELS]]

#include "lv2/take.h"
#include "timing.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PERIOD = 64, AUDIO_PRIORITY = 70 };

static const double RATE = 48000.0;
static const double TARGET_PERCENT = 25.0; // Of the period, at the 99.9th percentile

static const char* const MODE_NAMES[MODES] = {"Live", "Balanced", "Studio"};

// Like a sound card, it does not make up for cycles that it has missed.
static void play_in_time(Take* take, double* durations, size_t calls)
{
    double next = clock_seconds(CLOCK_MONOTONIC);
    for (size_t i = 0; i < calls; ++i) {
        const struct timespec until = clock_timespec(next);
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
        const double start = clock_seconds(CLOCK_MONOTONIC);
        take_run(take, PERIOD);
        durations[i] = clock_seconds(CLOCK_MONOTONIC) - start;
        next = (start - next > PERIOD / RATE / 2 ? start : next) + PERIOD / RATE;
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
static double measure_run(const Song* song, UnsingMode mode)
{
    const size_t calls = song->frames / PERIOD;
    double* durations = calloc(calls, sizeof(double));
    Take take = take_new(song, (HostConfig){.period = PERIOD}, mode);
    host_set(take.host, "render", UNSING_RENDER_REAL_TIME); // As Auto, even without the priority
    touch_outputs(&take);
    play_in_time(&take, durations, calls);
    const double typical = median(durations, calls);

    const double tail = 100.0 * durations[calls * 999 / 1000] * RATE / PERIOD;
    printf("%-9s %7.1f ms %7.1f us %7.1f us %7.1f us %7.1f us %7.1f %% %5.0f %5.1f %%\n",
           MODE_NAMES[mode], 1e3 * take.latency / RATE, 1e6 * typical,
           1e6 * durations[calls * 99 / 100], 1e6 * durations[calls * 999 / 1000],
           1e6 * durations[calls - 1], tail, (double)host_get(take.host, "late"),
           (double)host_get(take.host, "load"));
    take_free(&take);
    free(durations);
    return tail;
}

// Both threads' CPU time in a render, per second of audio, after a first pass of music.
static double render_cost(const Song* song, const Song* timed, UnsingMode mode)
{
    Take take = take_new(song, (HostConfig){0}, mode);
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
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        printf("%-9s %7.2f ms %7.2f ms\n", MODE_NAMES[mode], 1e3 * render_cost(song, song, mode),
               1e3 * render_cost(song, &silence, mode));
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

// Returns whether every mode met the target.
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
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        met = measure_run(song, mode) < TARGET_PERCENT && met;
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
    printf("run() on %u channels at 48 kHz in periods of %d frames, %s real-time priority\n",
           channels, PERIOD, take_priority(AUDIO_PRIORITY) ? "with" : "without");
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
