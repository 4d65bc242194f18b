// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/transport.h"

#include "voice/stft.h"

#include <math.h>

// Ardour stops for a few cycles to seek, which must not begin a take, and for a second before a
// real-time export, which must.
static const double SHORTEST_PAUSE_SECONDS = 0.5;

// -400 dB. Ardour can add 1e-27 to every sample, as a guard against denormal numbers.
static const float LOUDEST_SILENCE = 1e-20f;

void transport_set(Transport* transport, int64_t frame, bool rolling)
{
    transport->moved |= (uint64_t)frame != transport->frame || (rolling && !transport->rolling);
    transport->known = true;
    transport->rolling = rolling;
    transport->frame = (uint64_t)frame;
}

void transport_set_period(Transport* transport, uint32_t period)
{
    transport->new_period |= period != transport->period;
    transport->period = period;
}

// NaN and samples beyond STFT_MAX_SAMPLE count as silence, since the timeline replaces them by 0.
static bool sounds(float sample)
{
    return fabsf(sample) > LOUDEST_SILENCE && fabsf(sample) <= STFT_MAX_SAMPLE;
}

uint32_t transport_leading_silence(const Transport* transport, const float* const* input,
                                   uint32_t frames)
{
    for (uint32_t channel = 0; channel < transport->channels; ++channel) {
        uint32_t silent = 0;
        while (silent < frames && !sounds(input[channel][silent])) {
            ++silent;
        }
        frames = silent;
    }
    return frames;
}

bool transport_advance(Transport* transport, const float* const* input, uint32_t frames,
                       bool freewheeling, uint32_t latency)
{
    const bool stopped = transport->known && !transport->rolling;
    const bool export_due = freewheeling && (transport->export_due || !transport->freewheeling);
    const bool exports = export_due && (transport->moved || stopped);
    const bool bounces = transport->moved && transport->new_period;
    const bool resumes = transport->moved && transport->pause >= latency &&
                         (double)transport->pause >= SHORTEST_PAUSE_SECONDS * transport->rate;

    const bool pauses = stopped && transport_leading_silence(transport, input, frames) == frames;
    transport->pause = pauses ? transport->pause + frames : 0;
    transport->frame += transport->rolling ? frames : 0;
    transport->freewheeling = freewheeling;
    transport->export_due = export_due && !exports;
    transport->moved = transport->new_period = false;
    return exports || bounces || resumes;
}
