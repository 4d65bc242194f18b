// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/mixer.h"

#include "base/simd.h"

static const double RAMP_SECONDS = 0.02;

// One channel of the timeline at one delay.
typedef struct {
    const float* input;
    const float* vocal;
} Tap;

// The backing is the input less the vocal. So with gains b and v, backing * b + vocal * v is
// input * b + vocal * (v - b). In this form, bypass gives exactly the input.
Gains gains_of(const Controls* controls)
{
    if (controls->values[UNSING_ENABLED] == 0.0f) {
        return (Gains){1.0f, 0.0f, 0.0f};
    }
    const float backing = controls_gain(controls, UNSING_BACKING_GAIN);
    return (Gains){backing, controls_gain(controls, UNSING_VOCAL_GAIN) - backing, 1.0f};
}

void gains_mix(Gains gains, const float* input, const float* vocal, float* first, uint32_t count)
{
    EACH (i, count) {
        first[i] = gains.input * input[i] + gains.vocal * vocal[i];
    }
}

// The value `left` samples before the end of a ramp.
static float ramp(const Mixer* mixer, float from, float to, uint32_t left)
{
    return to + (from - to) * ((float)left / (float)mixer->ramp);
}

static Gains gains_in(const Mixer* mixer, uint32_t samples)
{
    if (mixer->gains_left == 0) {
        return mixer->gains;
    }
    const uint32_t left = mixer->gains_left - samples;
    return (Gains){ramp(mixer, mixer->previous_gains.input, mixer->gains.input, left),
                   ramp(mixer, mixer->previous_gains.vocal, mixer->gains.vocal, left),
                   ramp(mixer, mixer->previous_gains.solo, mixer->gains.solo, left)};
}

void mixer_start(Mixer* mixer, double rate, const Controls* controls, uint32_t delay)
{
    *mixer = (Mixer){
        .ramp = (uint32_t)(RAMP_SECONDS * rate),
        .gains = gains_of(controls),
        .delay = delay,
        .previous_delay = delay,
    };
}

void mixer_set_gains(Mixer* mixer, const Controls* controls)
{
    mixer->previous_gains = gains_in(mixer, 0);
    mixer->gains = gains_of(controls);
    mixer->gains_left = mixer->ramp;
}

void mixer_set_delay(Mixer* mixer, uint32_t delay)
{
    mixer->previous_delay = mixer->delay;
    mixer->delay = delay;
    mixer->delay_left = mixer->ramp;
}

static uint32_t within_ramp(uint32_t count, uint32_t left)
{
    return left > 0 && left < count ? left : count;
}

uint32_t mixer_chunk(const Mixer* mixer, const Timeline* timeline, uint32_t count)
{
    count = within_ramp(within_ramp(count, mixer->gains_left), mixer->delay_left);
    count = timeline_contiguous(timeline, timeline->now - mixer->previous_delay, count);
    return timeline_contiguous(timeline, timeline->now - mixer->delay, count);
}

static Tap tap_at(const Timeline* timeline, uint32_t channel, uint64_t time)
{
    return (Tap){timeline_input(timeline, channel, time), timeline_vocal(timeline, channel, time)};
}

// The two outputs may share a buffer, so each has its own loop, and the backing is written last.
static void play_steady(Gains gains, Tap tap, float* backing, float* vocal, uint32_t count)
{
    EACH (i, count) {
        vocal[i] = gains.solo * tap.vocal[i];
    }
    gains_mix(gains, tap.input, tap.vocal, backing, count);
}

static float raise_peak(float peak, float sample)
{
    return fabsf(sample) > peak ? fabsf(sample) : peak;
}

static void play_ramped(const Mixer* mixer, Tap tap, Tap previous, float* backing, float* vocal,
                        uint32_t count, UnsingPeaks* peaks)
{
    for (uint32_t i = 0; i < count; ++i) {
        float input = tap.input[i];
        float voice = tap.vocal[i];
        if (mixer->delay_left > 0) {
            input = ramp(mixer, previous.input[i], input, mixer->delay_left - i);
            voice = ramp(mixer, previous.vocal[i], voice, mixer->delay_left - i);
        }
        const Gains gains = gains_in(mixer, i);
        const UnsingPeaks out = {gains.input * input + gains.vocal * voice, gains.solo * voice};
        vocal[i] = out.vocal;
        backing[i] = out.backing;
        *peaks = (UnsingPeaks){raise_peak(peaks->backing, out.backing),
                               raise_peak(peaks->vocal, out.vocal)};
    }
}

void mixer_play(Mixer* mixer, const Timeline* timeline, const Buses* buses, uint32_t offset,
                uint32_t count)
{
    const uint64_t start = timeline->now - count;
    const bool steady = mixer->gains_left == 0 && mixer->delay_left == 0 && !buses->peaks;
    UnsingPeaks unwanted = {0.0f, 0.0f};
    for (uint32_t channel = 0; channel < timeline->channels; ++channel) {
        const Tap tap = tap_at(timeline, channel, start - mixer->delay);
        float* backing = buses->backing[channel] + offset;
        float* vocal = buses->vocal[channel] + offset;
        if (steady) {
            play_steady(mixer->gains, tap, backing, vocal, count);
        } else {
            play_ramped(mixer, tap, tap_at(timeline, channel, start - mixer->previous_delay),
                        backing, vocal, count, buses->peaks ? buses->peaks : &unwanted);
        }
    }
    mixer->gains_left -= mixer->gains_left > 0 ? count : 0;
    mixer->delay_left -= mixer->delay_left > 0 ? count : 0;
}
