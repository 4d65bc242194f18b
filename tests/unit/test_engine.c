// SPDX-License-Identifier: GPL-3.0-or-later

/// What the public engine promises beyond what the plugin shows.

#include "support/check.h"
#include "support/measure.h"
#include "support/song.h"
#include "unsing.h"

#include <math.h>

static UnsingStatus status_of(double rate, uint32_t channels)
{
    UnsingEngine* engine = NULL;
    const UnsingConfig config = {.rate = rate, .channels = channels, .offline = true};
    const UnsingStatus status = unsing_new(&config, &engine);
    assert_true((engine != NULL) == (status == UNSING_OK));
    unsing_free(engine);
    return status;
}

static void bad_configurations_say_what_is_wrong(void** state)
{
    (void)state;
    UnsingEngine* engine = NULL;
    assert_int_equal(unsing_new(NULL, &engine), UNSING_BAD_ARGUMENT);
    assert_int_equal(unsing_new(&(UnsingConfig){.rate = 48000, .channels = 1}, NULL),
                     UNSING_BAD_ARGUMENT);
    assert_int_equal(status_of(UNSING_MIN_RATE - 1, 1), UNSING_BAD_RATE);
    assert_int_equal(status_of(UNSING_MAX_RATE + 1, 1), UNSING_BAD_RATE);
    assert_int_equal(status_of((double)NAN, 1), UNSING_BAD_RATE);
    assert_int_equal(status_of(48000, 0), UNSING_BAD_CHANNELS);
    assert_int_equal(status_of(48000, UNSING_MAX_CHANNELS + 1), UNSING_BAD_CHANNELS);
    assert_int_equal(status_of(44100.5, 3), UNSING_OK);
}

static void controls_have_ranges_and_an_end(void** state)
{
    (void)state;
    for (UnsingControl control = 0; control <= UNSING_SCENE; ++control) {
        const UnsingControlInfo* info = unsing_control_info(control);
        assert_non_null(info->symbol);
        assert_between(info->initial, info->minimum, info->maximum);
    }
    assert_null(unsing_control_info((UnsingControl)(UNSING_SCENE + 1)));
    assert_null(unsing_control_info((UnsingControl)-1));
}

// Separates the mix into the song's own stems, and returns the latency.
static uint32_t separate(Song* song, bool offline, UnsingPeaks* peaks)
{
    UnsingEngine* engine = NULL;
    const UnsingConfig config = {
        .rate = song->rate, .channels = song->channels, .offline = offline};
    assert_int_equal(unsing_new(&config, &engine), UNSING_OK);
    unsing_set(engine, (UnsingControl)1000, 1.0f);
    unsing_set(engine, UNSING_RENDER, offline ? UNSING_RENDER_REAL_TIME : UNSING_RENDER_AUTO);
    unsing_set(engine, UNSING_HOST_PERIOD, offline ? 4096.0f : 0.0f); // Which it has no use for
    unsing_process_metered(engine, (const float* const*)song->mix, song->backing, song->vocal,
                           (uint32_t)song->frames, peaks);
    assert_int_equal(unsing_late(engine), 0);
    const uint32_t latency = unsing_latency(engine);
    unsing_free(engine);
    return latency;
}

static void an_offline_engine_gives_the_bits_of_a_threaded_one(void** state)
{
    (void)state;
    static const uint32_t counts[] = {1, 3, UNSING_MAX_CHANNELS};
    for (size_t i = 0; i < sizeof(counts) / sizeof(counts[0]); ++i) {
        Song offline = song_new(8000.0, counts[i], 0.6, 1);
        Song threaded = song_new(8000.0, counts[i], 0.6, 1);
        assert_int_equal(separate(&offline, true, NULL), separate(&threaded, false, NULL));
        for (uint32_t channel = 0; channel < counts[i]; ++channel) {
            assert_at_least(measure_level(offline.vocal[channel], offline.frames), -60);
            assert_memory_equal(offline.vocal[channel], threaded.vocal[channel],
                                offline.frames * sizeof(float));
        }
        song_free(&offline);
        song_free(&threaded);
    }
}

static float peak_of(float* const* channels, const Song* song)
{
    float peak = 0.0f;
    for (size_t i = 0; i < song->frames * song->channels; ++i) {
        peak = fmaxf(peak, fabsf(channels[i / song->frames][i % song->frames]));
    }
    return peak;
}

static void metering_finds_the_peaks_and_changes_nothing(void** state)
{
    (void)state;
    Song plain = song_new(16000.0, 2, 1.0, 1);
    Song metered = song_new(16000.0, 2, 1.0, 1);
    UnsingPeaks peaks = {0.0f, 0.0f};
    separate(&plain, true, NULL);
    separate(&metered, true, &peaks);
    assert_near(peaks.backing, peak_of(plain.backing, &plain), 0);
    assert_near(peaks.vocal, peak_of(plain.vocal, &plain), 0);
    assert_memory_equal(plain.backing[1], metered.backing[1], plain.frames * sizeof(float));
    song_free(&plain);
    song_free(&metered);
}

static void the_vocal_bus_may_be_left_out(void** state)
{
    (void)state;
    Song both = song_new(16000.0, 2, 1.0, 1);
    Song first = song_new(16000.0, 2, 1.0, 1);
    separate(&both, true, NULL);
    Song without = first;
    without.vocal = NULL;
    UnsingPeaks peaks = {0.0f, 0.0f};
    for (int metered = 0; metered <= 1; ++metered) {
        separate(&without, true, metered ? &peaks : NULL);
        assert_memory_equal(first.backing[1], both.backing[1], both.frames * sizeof(float));
    }
    assert_near(peaks.vocal, peak_of(both.vocal, &both), 0);
    song_free(&both);
    song_free(&first);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_configurations_say_what_is_wrong),
        cmocka_unit_test(controls_have_ranges_and_an_end),
        cmocka_unit_test(an_offline_engine_gives_the_bits_of_a_threaded_one),
        cmocka_unit_test(metering_finds_the_peaks_and_changes_nothing),
        cmocka_unit_test(the_vocal_bus_may_be_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
