// SPDX-License-Identifier: GPL-3.0-or-later

#include "lv2/take.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

Take take_new(const Song* song, HostConfig config, UnsingMode mode)
{
    config.rate = song->rate;
    config.channels = song->channels;
    Take take = {.song = song, .host = host_new(&config)};
    float* storage = calloc(2 * song->frames * song->channels, sizeof(float));
    if (!take.host || !storage) {
        abort();
    }
    for (size_t channel = 0; channel < song->channels; ++channel) {
        take.backing[channel] = storage + 2 * channel * song->frames;
        take.vocal[channel] = take.backing[channel] + song->frames;
    }
    take.latency_port = host_port(take.host, "latency");
    host_set(take.host, "mode", (float)mode);
    return take;
}

Take take_reference(const Song* song, UnsingMode mode)
{
    return take_render(song, mode, true);
}

Take take_render(const Song* song, UnsingMode mode, bool repeats)
{
    Take take = take_new(song, (HostConfig){0}, mode);
    host_set(take.host, "freewheel", 1.0f);
    host_set(take.host, "repeats", repeats);
    take_run_all(&take, 256);
    host_free(take.host);
    take.host = NULL;
    return take;
}

void take_free(Take* take)
{
    host_free(take->host);
    free(take->backing[0]);
}

void takes_of_every_mode(const Song* song, Take takes[MODES])
{
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        takes[mode] = take_reference(song, mode);
    }
}

void takes_free(Take takes[MODES])
{
    for (uint32_t mode = 0; mode < MODES; ++mode) {
        take_free(&takes[mode]);
    }
}

size_t take_frames(const Take* take, double seconds)
{
    return (size_t)(seconds * take->song->rate);
}

void take_run(Take* take, uint32_t frames)
{
    const size_t count = least(frames, take->song->frames - take->played);
    host_run(take->host, take->song->mix, take->backing, take->vocal, take->played,
             (uint32_t)count);
    take->played += count;
    take->latency = (uint32_t)take->host->controls[take->latency_port];
}

void take_run_until(Take* take, size_t end, uint32_t block)
{
    end = least(end, take->song->frames);
    while (take->played < end) {
        take_run(take, (uint32_t)least(block, end - take->played));
    }
}

void take_run_all(Take* take, uint32_t block)
{
    take_run_until(take, take->song->frames, block);
}

double take_sdr(const Take* take, double from, double to)
{
    const size_t latency = take->latency;
    const size_t first = take_frames(take, from);
    const size_t end = least(take_frames(take, to), take->played - latency);
    assert_true(latency < take->played && first < end);
    return measure_sdr(take->song->vocal[0] + first, take->vocal[0] + first + latency, end - first);
}

double take_sum_error(const Take* take, size_t from)
{
    const size_t latency = take->latency;
    assert_true(from < take->played && latency < take->played);
    double worst = 0.0;
    for (uint32_t channel = 0; channel < take->song->channels; ++channel) {
        for (size_t i = from; i < take->played; ++i) {
            const float input = i < latency ? 0.0f : take->song->mix[channel][i - latency];
            const double sum = (double)take->backing[channel][i] + (double)take->vocal[channel][i];
            const double error = fabs(sum - (double)input);
            worst = error > worst || isnan(error) ? error : worst;
        }
    }
    return worst;
}

bool take_equals(const Take* a, const Take* b)
{
    const size_t skip_a = a->latency;
    const size_t skip_b = b->latency;
    if (a->played <= skip_a || b->played <= skip_b) {
        return false;
    }
    const size_t bytes = least(a->played - skip_a, b->played - skip_b) * sizeof(float);
    for (uint32_t channel = 0; channel < a->song->channels; ++channel) {
        if (memcmp(a->backing[channel] + skip_a, b->backing[channel] + skip_b, bytes) != 0 ||
            memcmp(a->vocal[channel] + skip_a, b->vocal[channel] + skip_b, bytes) != 0) {
            return false;
        }
    }
    return true;
}
