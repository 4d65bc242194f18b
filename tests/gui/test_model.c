// SPDX-License-Identifier: GPL-3.0-or-later

/// What the model makes of the host's messages.

#include "gui/rig.h"
#include "support/check.h"

#include <lv2/atom/atom.h>
#include <math.h>

enum { SILENT = COLUMN_FLOOR_DB, MIDDLE_ROW = SPECTROGRAM_HEIGHT / 2 };

static void play(Rig* rig, Column column, int count)
{
    for (int i = 0; i < count; ++i) {
        model_add_column(rig->model, &column);
        model_advance(rig->model, (double)column.seconds);
    }
}

/// Positive for orange and negative for blue.
static int warmth(Colour colour)
{
    return (int)(colour >> 16U) - (int)(colour & 0xFFU);
}

static int lit_columns(const Rig* rig)
{
    int count = 0;
    for (int x = 0; x < SPECTROGRAM_WIDTH; ++x) {
        count += rig->model->spectrogram.pixels[MIDDLE_ROW][x] != COLOUR_PLOT;
    }
    return count;
}

static void automation_is_shown_clamped_and_never_echoed(void** state)
{
    Rig* rig = *state;
    rig->model->damage = 0;
    rig_send(rig, PORT_LOW_CUT, 1e30f);
    assert_near(model_value(rig->model, WIDGET_LOW_CUT), 1000.0, 0.0);
    assert_int_equal(rig->model->damage, DAMAGE_OF(WIDGET_LOW_CUT) | DAMAGE_OF(WIDGET_DISPLAY));
    rig_send(rig, PORT_LOW_CUT, NAN);
    assert_near(model_value(rig->model, WIDGET_LOW_CUT), port_info(PORT_LOW_CUT)->initial, 0.0);
    rig_send(rig, PORT_ENABLED, 0.2f);
    assert_near(model_value(rig->model, WIDGET_POWER), 1.0, 0.0);
    assert_int_equal(rig->host.writes, 0);
}

static void only_whole_columns_on_the_notify_port_count(void** state)
{
    Rig* rig = *state;
    const LV2UI_Descriptor* ui = lv2ui_descriptor(0);
    const LV2_URID transfer = offer_map(&rig->host.offer, LV2_ATOM__eventTransfer);
    const uint32_t notify = port_index(RIG_STEREO, PORT_NOTIFY);
    struct {
        LV2_Atom atom;
        Column column;
    } message = {{sizeof(Column), offer_map(&rig->host.offer, UNSING_WATCH_URI)},
                 rig_column(-20, -20)};
    rig->model->damage = 0;
    ui->port_event(rig->ui, notify, sizeof message, transfer, &message);
    message.atom.type = offer_map(&rig->host.offer, UNSING_COLUMN_URI);
    ui->port_event(rig->ui, notify, sizeof message - 1, transfer, &message);
    ui->port_event(rig->ui, notify, sizeof message, 0, &message);
    ui->port_event(rig->ui, 0, sizeof(float), 0, &message);
    ui->port_event(rig->ui, notify + 100, sizeof(float), 0, &message);
    assert_int_equal(rig->model->damage, 0);
    ui->port_event(rig->ui, notify, sizeof message, transfer, &message);
    assert_int_equal(lit_columns(rig), 1);
}

static void the_lamp_shows_a_recognised_song_and_does_not_flicker(void** state)
{
    Rig* rig = *state;
    const float shares[] = {0.0f, 0.1f, 0.5f, 0.1f, 0.0f, NAN};
    const bool lit[] = {false, false, true, true, false, false};
    for (size_t i = 1; i < sizeof lit / sizeof *lit; ++i) {
        rig->model->damage = 0;
        play(rig, (Column){.recognition = shares[i]}, 1);
        assert_int_equal(rig->model->recognised, lit[i]);
        assert_int_equal((rig->model->damage & DAMAGE_OF(WIDGET_REPEATS)) != 0,
                         lit[i] != lit[i - 1]);
    }
    play(rig, (Column){.recognition = 1.0f, .seconds = 1.0f}, 9);
    assert_true(rig->model->recognised);
    model_advance(rig->model, 3.0); // The host has stopped running the plugin
    assert_false(rig->model->recognised);
}

static void the_louder_stem_gives_the_hue_at_any_level(void** state)
{
    (void)state;
    for (int db = -10; db >= -60; db -= 25) {
        Rig* rig = rig_new(RIG_STEREO);
        const Colour* row = rig->model->spectrogram.pixels[MIDDLE_ROW];
        play(rig, rig_column(db, db - 20), 1);
        play(rig, rig_column(db - 20, db), 1);
        assert_at_least(warmth(row[SPECTROGRAM_WIDTH - 2]), 80);
        assert_at_most(warmth(row[SPECTROGRAM_WIDTH - 1]), -80);
        rig_free(rig);
    }
}

static void scrolling_keeps_time_at_any_period(void** state)
{
    (void)state;
    static const float lengths[] = {0.001f, 0.0213f, 0.17f, 2.0f};
    for (size_t i = 0; i < sizeof lengths / sizeof *lengths; ++i) {
        Rig* rig = rig_new(RIG_STEREO);
        Column column = rig_column(-20, -20);
        column.seconds = lengths[i];
        const int count = (int)(4.0f / lengths[i]);
        play(rig, column, count);
        assert_near(lit_columns(rig), (float)count * lengths[i] * COLUMNS_PER_SECOND, 1.0);
        rig_free(rig);
    }
}

static void absurd_columns_do_no_lasting_harm(void** state)
{
    Rig* rig = *state;
    static const float values[] = {NAN, INFINITY, -1.0f, 1e30f};
    for (size_t i = 0; i < sizeof values / sizeof *values; ++i) {
        const Column column = {.rate = values[i],
                               .latency = values[i],
                               .seconds = values[i],
                               .backing_peak = values[i],
                               .vocal_peak = values[i]};
        model_add_column(rig->model, &column);
    }
    play(rig, rig_column(-20, -20), SPECTROGRAM_WIDTH);
    assert_int_equal(lit_columns(rig), SPECTROGRAM_WIDTH);
    assert_near(rig->model->main_meter.held, -20.0, 1.0);
}

static void meters_rise_at_once_hold_and_fall(void** state)
{
    Rig* rig = *state;
    const Column column = rig_column(-12, -6);
    model_add_column(rig->model, &column);
    assert_near(rig->model->vocal_meter.level, -12.0, 1e-4);
    assert_near(rig->model->main_meter.level, -6.0, 1e-4);
    model_advance(rig->model, 1.0);
    assert_between(rig->model->main_meter.level, -40.0, -15.0);
    assert_near(rig->model->main_meter.held, -6.0, 1e-4);
    model_advance(rig->model, METER_HOLD_SECONDS);
    assert_near(rig->model->main_meter.held, METER_FLOOR_DB, 0.0);
}

static void silence_and_repeated_values_need_no_drawing(void** state)
{
    Rig* rig = *state;
    play(rig, rig_column(SILENT, SILENT), 10);
    assert_int_equal(rig->model->notice, NOTICE_WAITING);
    play(rig, rig_column(-20, -20), 10);
    play(rig, rig_column(SILENT, SILENT), SPECTROGRAM_WIDTH);
    assert_int_equal(rig->model->notice, NOTICE_NONE);

    rig->model->damage = 0;
    play(rig, rig_column(SILENT, SILENT), 100);
    for (PortId id = 0; id < PORT_COUNT; ++id) {
        rig_send(rig, id, port_info(id)->initial);
    }
    rig_send(rig, PORT_LOAD, 0.3f);
    assert_int_equal(rig->model->damage, 0);
}

static void the_picture_stays_still_through_silence_and_dither(void** state)
{
    Rig* rig = *state;
    static Spectrogram before;
    play(rig, rig_column(-20, -30), 100);
    before = rig->model->spectrogram;
    rig->model->damage = 0;
    play(rig, rig_column(SILENT, SILENT), 60 * COLUMNS_PER_SECOND);
    play(rig, rig_column(-95, -95), 60 * COLUMNS_PER_SECOND);
    assert_memory_equal(rig->model->spectrogram.pixels, before.pixels, sizeof before.pixels);
    assert_false(rig->model->damage & DAMAGE_OF(WIDGET_DISPLAY));
    assert_near(rig->model->main_meter.held, METER_FLOOR_DB, 0.0);
}

static void a_rest_keeps_its_length_and_a_stop_leaves_half_a_second(void** state)
{
    Rig* rig = *state;
    static const int silent_and_shown[][2] = {{7, 7}, {1000, COLUMNS_PER_SECOND / 2}};
    const Colour* newest = &rig->model->spectrogram.pixels[MIDDLE_ROW][SPECTROGRAM_WIDTH - 1];
    play(rig, rig_column(-20, -20), 1);
    for (size_t i = 0; i < sizeof silent_and_shown / sizeof *silent_and_shown; ++i) {
        play(rig, rig_column(SILENT, SILENT), silent_and_shown[i][0]);
        play(rig, rig_column(-20, -20), 1);
        assert_int_equal(lit_columns(rig), i + 2);
        assert_int_not_equal(newest[-1 - silent_and_shown[i][1]], COLOUR_PLOT);
    }
}

static void only_new_late_blocks_raise_the_warning(void** state)
{
    Rig* rig = *state;
    rig_send(rig, PORT_LATE, 7.0f); // From before the GUI opened
    model_advance(rig->model, 1.0);
    assert_int_not_equal(rig->model->notice, NOTICE_LATE);

    rig_send(rig, PORT_LATE, 8.0f);
    model_advance(rig->model, MODEL_WARNING_SECONDS - 0.1);
    assert_int_equal(rig->model->notice, NOTICE_LATE);

    rig_send(rig, PORT_LATE, 0.0f); // The host restarted the plugin
    model_advance(rig->model, 0.2);
    assert_int_not_equal(rig->model->notice, NOTICE_LATE);
}

static void the_request_for_columns_is_one_that_every_host_passes_on(void** state)
{
    Rig* rig = *state;
    assert_true(gui_idle(rig->gui));
    assert_int_equal(rig->host.watches, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        rig_test(automation_is_shown_clamped_and_never_echoed),
        rig_test(only_whole_columns_on_the_notify_port_count),
        rig_test(the_lamp_shows_a_recognised_song_and_does_not_flicker),
        cmocka_unit_test(the_louder_stem_gives_the_hue_at_any_level),
        cmocka_unit_test(scrolling_keeps_time_at_any_period),
        rig_test(absurd_columns_do_no_lasting_harm),
        rig_test(meters_rise_at_once_hold_and_fall),
        rig_test(silence_and_repeated_values_need_no_drawing),
        rig_test(the_picture_stays_still_through_silence_and_dither),
        rig_test(a_rest_keeps_its_length_and_a_stop_leaves_half_a_second),
        rig_test(only_new_late_blocks_raise_the_warning),
        rig_test(the_request_for_columns_is_one_that_every_host_passes_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
