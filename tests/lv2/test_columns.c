// SPDX-License-Identifier: GPL-3.0-or-later

/// The plugin's side of its talk with the GUI.

#include "analyser.h"
#include "lv2/ports.h"
#include "lv2/take.h"

#include <lv2/atom/util.h>
#include <lv2/parameters/parameters.h>
#include <math.h>

static Song song;

// The column of the last run, or NULL.
static const Column* column_of(Host* host)
{
    const LV2_Atom_Sequence* sequence = &host->notify.sequence;
    assert_int_equal(sequence->atom.type, offer_map(&host->offer, LV2_ATOM__Sequence));
    if (sequence->atom.size == sizeof(LV2_Atom_Sequence_Body)) {
        return NULL;
    }
    const LV2_Atom_Event* event = lv2_atom_sequence_begin(&sequence->body);
    assert_int_equal(event->body.type, offer_map(&host->offer, UNSING_COLUMN_URI));
    assert_int_equal(event->body.size, sizeof(Column));
    return LV2_ATOM_BODY_CONST(&event->body);
}

static uint32_t count_columns(Take* take, double seconds)
{
    uint32_t count = 0;
    for (const size_t end = take->played + take_frames(take, seconds); take->played < end;) {
        take_run(take, 100);
        count += column_of(take->host) != NULL;
    }
    return count;
}

static void columns_come_only_while_they_are_asked_for(void** state)
{
    (void)state;
    Take reference = take_reference(&song, UNSING_BALANCED);
    Take take = take_new(&song, (HostConfig){0}, UNSING_BALANCED);
    host_send(take.host, "urn:example:something-else");
    assert_int_equal(count_columns(&take, 0.5), 0);
    host_send(take.host, UNSING_WATCH_URI);
    assert_near(count_columns(&take, ANALYSER_WATCH_SECONDS + 0.1),
                ANALYSER_WATCH_SECONDS * COLUMNS_PER_SECOND, 1);
    assert_int_equal(count_columns(&take, 0.3), 0);
    assert_true(take_equals(&take, &reference));
    take_free(&take);
    take_free(&reference);
}

static double peak_of(const float* samples, size_t from, size_t to)
{
    double peak = 0.0;
    for (size_t i = from; i < to; ++i) {
        peak = fmax(peak, fabs((double)samples[i]));
    }
    return peak;
}

static uint8_t loudest(const uint8_t* levels)
{
    uint8_t level = 0;
    for (uint32_t band = 0; band < UNSING_PICTURE_BANDS; ++band) {
        level = levels[band] > level ? levels[band] : level;
    }
    return level;
}

static void a_column_shows_what_was_played_since_the_last(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){0}, UNSING_BALANCED);
    host_send(take.host, UNSING_WATCH_URI);
    take_run(&take, 8000);
    take_run(&take, 4000);
    const Column* column = column_of(take.host);
    assert_non_null(column);
    assert_near(column->rate, song.rate, 0);
    assert_near(column->latency, take.latency, 0);
    assert_near(column->seconds, 4000 / song.rate, 1e-6);
    assert_near(column->backing_peak, peak_of(take.backing[0], 8000, 12000), 0);
    assert_near(column->vocal_peak, peak_of(take.vocal[0], 8000, 12000), 0);
    assert_between(COLUMN_FLOOR_DB + (double)loudest(column->vocal) / COLUMN_STEPS_PER_DB, -60,
                   -10);
    assert_between(COLUMN_FLOOR_DB + (double)loudest(column->backing) / COLUMN_STEPS_PER_DB, -60,
                   -10);
    take_free(&take);
}

static void columns_follow_a_change_of_rate(void** state)
{
    (void)state;
    const float rate = 32000.0f;
    Take take = take_new(&song, (HostConfig){.insert = true}, UNSING_BALANCED);
    host_send(take.host, UNSING_WATCH_URI);
    take_run(&take, 8000);
    host_state(take.host, LV2_PARAMETERS__sampleRate, LV2_ATOM__Float, &rate, sizeof(rate));
    take_run(&take, 8000);
    const Column* column = column_of(take.host);
    assert_non_null(column);
    assert_near(column->rate, rate, 0);
    assert_near(column->seconds, 0.25, 1e-6);
    take_free(&take);
}

static void a_small_notify_port_is_not_overrun(void** state)
{
    (void)state;
    Take take = take_new(&song, (HostConfig){0}, UNSING_BALANCED);
    take.host->notify_capacity = sizeof(Column);
    host_send(take.host, UNSING_WATCH_URI);
    assert_int_equal(count_columns(&take, 0.5), 0);
    take_free(&take);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(columns_come_only_while_they_are_asked_for),
        cmocka_unit_test(a_column_shows_what_was_played_since_the_last),
        cmocka_unit_test(columns_follow_a_change_of_rate),
        cmocka_unit_test(a_small_notify_port_is_not_overrun),
    };
    song = song_new(16000.0, 1, 3.0, 10);
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    song_free(&song);
    return failures;
}
