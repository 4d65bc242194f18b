// SPDX-License-Identifier: GPL-3.0-or-later

/// What remembering the song does, through the public engine.

#include "base/system.h"
#include "support/check.h"
#include "support/measure.h"
#include "support/random.h"
#include "support/separate.h"
#include "unsing.h"

static const double RATE = 16000.0;
static const double SECONDS = 12.0;
static const double BAR = 1.3717; ///< Seconds. It is no whole number of hops

static Song looped_band(uint32_t channels)
{
    Song song = song_new(RATE, channels, SECONDS, 5);
    song_loop(&song, song.backing, BAR);
    return song;
}

typedef struct {
    const Song* song;
    UnsingEngine* engine;
    Song out;
    size_t played;
} Take;

static Take take_new(const Song* song, UnsingMode mode, bool repeats)
{
    Take take = {.song = song, .out = song_silent(RATE, song->channels, song->frames)};
    const UnsingConfig config = {.rate = RATE, .channels = song->channels, .offline = true};
    assert_int_equal(unsing_new(&config, &take.engine), UNSING_OK);
    unsing_set(take.engine, UNSING_MODE, (float)mode);
    unsing_set(take.engine, UNSING_REPEATS, repeats);
    return take;
}

static void take_free(Take* take)
{
    unsing_free(take->engine);
    song_free(&take->out);
}

static void play_until(Take* take, double seconds)
{
    const float* input[UNSING_MAX_CHANNELS];
    float* backing[UNSING_MAX_CHANNELS];
    float* vocal[UNSING_MAX_CHANNELS];
    for (size_t c = 0; c < take->song->channels; ++c) {
        input[c] = take->song->mix[c] + take->played;
        backing[c] = take->out.backing[c] + take->played;
        vocal[c] = take->out.vocal[c] + take->played;
    }
    const size_t end = (size_t)(seconds * RATE);
    unsing_process(take->engine, input, backing, vocal, (uint32_t)(end - take->played));
    take->played = end;
}

/// Of the first channel's vocal, for the input between two times.
static double sdr_of(const Take* take, double from, double to)
{
    const size_t start = (size_t)(from * RATE);
    return measure_sdr(take->song->vocal[0] + start,
                       take->out.vocal[0] + start + unsing_latency(take->engine),
                       (size_t)((to - from) * RATE));
}

/// The dB that the repeats gain, once the song has played for some bars.
static double gain_on(const Song* song, UnsingMode mode)
{
    double gain = 0.0;
    for (int32_t on = 0; on < 2; ++on) {
        Take take = take_new(song, mode, on);
        play_until(&take, SECONDS);
        gain += (2 * on - 1) * sdr_of(&take, 5.0, SECONDS - 1.0);
        take_free(&take);
    }
    print_message("mode %d, %u channels: %+.2f dB\n", mode, song->channels, gain);
    return gain;
}

static void a_looped_band_is_subtracted_under_the_voice(void** state)
{
    (void)state;
    const uint32_t channels[] = {2, 3, 1};
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Song song = looped_band(channels[mode]);
        assert_at_least(gain_on(&song, mode), 3);
        song_free(&song);
    }
}

static void a_voice_that_is_pasted_with_the_band_loses_nothing(void** state)
{
    (void)state;
    Song song = looped_band(2);
    song_loop(&song, song.vocal, 2 * BAR);
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        assert_at_least(gain_on(&song, mode), -0.2);
    }
    song_free(&song);
}

/// The dB by which the repeats raise the first channel's vocal bus between two times.
static double rise_between(const Song* song, UnsingMode mode, double from, double to)
{
    double rise = 0.0;
    for (int32_t on = 0; on < 2; ++on) {
        Take take = take_new(song, mode, on);
        play_until(&take, to + 1.0);
        const float* vocal =
            take.out.vocal[0] + (size_t)(from * RATE) + unsing_latency(take.engine);
        rise += (2 * on - 1) * measure_level(vocal, (size_t)((to - from) * RATE));
        take_free(&take);
    }
    print_message("mode %d: %+.2f dB\n", mode, rise);
    return rise;
}

static void a_band_that_jumps_stays_in_the_backing(void** state)
{
    (void)state;
    Song song = looped_band(2);
    const size_t jump = (size_t)(6.0 * RATE);
    for (size_t c = 0; c < song.channels; ++c) { // The singer stops there
        floats_copy(song.mix[c] + jump, song.backing[c] + (size_t)(0.31 * RATE), 2 * (size_t)RATE);
    }
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        assert_at_most(rise_between(&song, mode, 6.06, 6.5), 2);
    }
    song_free(&song);
}

/// The SDR of the singer, when Foreground's prediction is subtracted from the looped band's song.
static double explained_sdr(float sparsity)
{
    Song song = looped_band(1);
    const Framing framing = framing_for(UNSING_BALANCED, RATE, 1);
    VoiceControls controls = separate_controls();
    controls.sparsity = sparsity;
    Stft* stft = stft_new(&framing);
    History* history = history_new(RATE, 1, (float)SECONDS);
    Repeats* repeats = repeats_new(RATE, 1, history, true);
    const float no_voice[INDEX_BINS] = {0};
    double voice = 0.0;
    double error = 0.0;
    for (size_t end = framing.hop; end < song.frames; end += framing.hop) {
        ROW frame[2 * MAX_BINS];
        ROW vocal[2 * MAX_BINS];
        separate_frame(stft, &framing, (const float* const*)song.mix, song.frames, end, frame);
        separate_frame(stft, &framing, (const float* const*)song.vocal, song.frames, end, vocal);
        const Prediction* prediction =
            repeats_explain(repeats, &framing, &controls, frame, end, no_voice);
        if (2 * end > song.frames) {
            assert_non_null(prediction);
            voice += (double)row_dot(vocal, vocal, BODY_BINS);
            row_subtract(frame, frame, prediction->cells, BODY_BINS);
            row_subtract(frame, frame, vocal, BODY_BINS);
            error += (double)row_dot(frame, frame, BODY_BINS);
        }
    }
    repeats_free(repeats);
    history_free(history);
    stft_free(stft);
    song_free(&song);
    print_message("sparsity %g: %.2f dB\n", (double)sparsity, 10.0 * log10(voice / error));
    return 10.0 * log10(voice / error);
}

/// So dear a lambda leaves S empty, and the fit is then plain least squares.
static void the_solver_beats_the_plain_fit(void** state)
{
    (void)state;
    assert_at_least(explained_sdr(1.0f), explained_sdr(1e6f) + 1);
}

static void the_song_is_recognised_until_it_changes_or_is_forgotten(void** state)
{
    (void)state;
    Song song = looped_band(1);
    Song other = song_new(RATE, 1, SECONDS, 6);
    Take take = take_new(&song, UNSING_LIVE, true);
    play_until(&take, 1.0);
    assert_near(unsing_recognition(take.engine), 0, 0);
    play_until(&take, 6.0);
    assert_between(unsing_recognition(take.engine), 0.5, 1);

    unsing_set(take.engine, UNSING_MODE, UNSING_BALANCED); // The history is not a mode's own
    play_until(&take, 7.2);
    assert_between(unsing_recognition(take.engine), 0.5, 1);

    unsing_set(take.engine, UNSING_REPEATS, 0);
    play_until(&take, 7.4);
    assert_near(unsing_recognition(take.engine), 0, 0);

    unsing_set(take.engine, UNSING_REPEATS, 1);
    take.song = &other;
    play_until(&take, 8.9);
    assert_at_most(unsing_recognition(take.engine), 0.07);
    take_free(&take);
    song_free(&other);
    song_free(&song);
}

static void the_voice_does_not_use_what_the_foreground_remembered(void** state)
{
    (void)state;
    Song song = looped_band(1);
    Take take = take_new(&song, UNSING_BALANCED, true);
    unsing_set(take.engine, UNSING_TARGET, UNSING_TARGET_FOREGROUND);
    play_until(&take, 6.0);
    assert_between(unsing_recognition(take.engine), 0.1, 1);
    unsing_set(take.engine, UNSING_TARGET, UNSING_TARGET_VOICE);
    play_until(&take, 6.6);
    assert_near(unsing_recognition(take.engine), 0, 0);
    play_until(&take, 11.0);
    assert_between(unsing_recognition(take.engine), 0.5, 1);
    take_free(&take);
    song_free(&song);
}

static void a_reset_leaves_nothing_of_the_song(void** state)
{
    (void)state;
    Song song = looped_band(2);
    Take fresh = take_new(&song, UNSING_BALANCED, true);
    Take again = take_new(&song, UNSING_BALANCED, true);
    play_until(&again, 7.0);
    unsing_reset(again.engine);
    again.played = 0;
    play_until(&again, 7.0);
    play_until(&fresh, 7.0);
    assert_memory_equal(again.out.vocal[1], fresh.out.vocal[1], fresh.played * sizeof(float));
    take_free(&again);
    take_free(&fresh);
    song_free(&song);
}

/// A worker with time to spare solves the frames that a return to their mode would abandon.
static void a_quick_return_to_a_mode_renders_alike_with_and_without_a_worker(void** state)
{
    (void)state;
    Song song = looped_band(1);
    Take takes[2] = {take_new(&song, UNSING_STUDIO, true), take_new(&song, UNSING_STUDIO, true)};
    unsing_free(takes[1].engine);
    assert_int_equal(unsing_new(&(UnsingConfig){.rate = RATE, .channels = 1}, &takes[1].engine),
                     UNSING_OK);
    for (Take* take = takes; take < takes + 2; ++take) {
        unsing_set(take->engine, UNSING_RENDER, UNSING_RENDER_OFFLINE);
        unsing_set(take->engine, UNSING_MODE, UNSING_STUDIO);
        play_until(take, 3.0);
        unsing_set(take->engine, UNSING_MODE, UNSING_BALANCED);
        play_until(take, 3.001);
        clock_sleep(0.1);
        unsing_set(take->engine, UNSING_MODE, UNSING_STUDIO);
        play_until(take, 7.0);
    }
    assert_memory_equal(takes[0].out.vocal[0], takes[1].out.vocal[0],
                        takes[0].played * sizeof(float));
    take_free(&takes[0]);
    take_free(&takes[1]);
    song_free(&song);
}

/// The SDR of the first bars, when a first pass has heard the whole song.
static double opening_sdr(const Song* song, bool two_pass)
{
    Take take = take_new(song, UNSING_BALANCED, true);
    Take first_pass = take;
    uint32_t lead = 0;
    if (two_pass) {
        assert_int_equal(unsing_add_first_pass(take.engine, &first_pass.engine, &lead), UNSING_OK);
        assert_near(lead / RATE, 240, 1);
        UnsingEngine* third = NULL;
        assert_int_equal(unsing_add_scout(first_pass.engine, &third, &lead), UNSING_BAD_ARGUMENT);
        play_until(&first_pass, SECONDS);
    }
    play_until(&take, 4.0);
    assert_int_equal(unsing_add_first_pass(take.engine, &first_pass.engine, &lead),
                     UNSING_BAD_ARGUMENT);
    const double sdr = sdr_of(&take, 0.0, 3.5);
    take_free(&take);
    return sdr;
}

static void a_first_pass_lets_the_opening_gain_too(void** state)
{
    (void)state;
    Song song = looped_band(2);
    assert_at_least(opening_sdr(&song, true) - opening_sdr(&song, false), 2);
    song_free(&song);
}

static void no_passage_is_predicted_from_itself(void** state)
{
    (void)state;
    Song song = song_silent(RATE, 1, (size_t)(SECONDS * RATE));
    Random random = {1};
    for (size_t i = 0; i < song.frames; ++i) {
        song.mix[0][i] = 0.1f * (float)random_normal(&random);
    }
    Take take = take_new(&song, UNSING_LIVE, true);
    Take first_pass = take;
    uint32_t lead = 0;
    assert_int_equal(unsing_add_first_pass(take.engine, &first_pass.engine, &lead), UNSING_OK);
    play_until(&first_pass, 6.0);
    for (uint32_t second = 1; second < 6; ++second) {
        play_until(&take, second);
        assert_near(unsing_recognition(take.engine), 0, 0);
    }
    take_free(&take);
    song_free(&song);
}

static void frames_from_before_a_skip_are_stored_at_their_own_time(void** state)
{
    (void)state;
    Song song = song_new(RATE, 1, 4.0, 5);
    const float* const* band = (const float* const*)song.backing;
    const Framing framing = framing_for(UNSING_STUDIO, RATE, 1);
    VoiceControls controls = separate_controls();
    controls.repeats = true;
    Stft* stft = stft_new(&framing);
    History* history = history_new(RATE, 1, 5.0f);
    Repeats* repeats = repeats_new(RATE, 1, history, true);
    Separator* separator = separator_new(&framing, NULL);
    ROW frame[2 * MAX_BINS];
    ROW other[2 * MAX_BINS];
    for (size_t number = 1; number * framing.hop < song.frames; number += number == 90 ? 4 : 1) {
        separate_frame(stft, &framing, band, song.frames, number * framing.hop, frame);
        separator_step(separator, repeats, frame, number * framing.hop, &controls, other);
    }
    const size_t waiting = (size_t)80 * framing.hop; // It was in the look-ahead at the skip
    separate_frame(stft, &framing, band, song.frames, waiting, frame);
    history_recall(history, &framing, (double)waiting / framing.window, other);
    assert_at_least(measure_sdr(frame, other, BODY_BINS), 15);
    separator_free(separator);
    repeats_free(repeats);
    history_free(history);
    stft_free(stft);
    song_free(&song);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_looped_band_is_subtracted_under_the_voice),
        cmocka_unit_test(a_voice_that_is_pasted_with_the_band_loses_nothing),
        cmocka_unit_test(a_band_that_jumps_stays_in_the_backing),
        cmocka_unit_test(the_solver_beats_the_plain_fit),
        cmocka_unit_test(the_song_is_recognised_until_it_changes_or_is_forgotten),
        cmocka_unit_test(the_voice_does_not_use_what_the_foreground_remembered),
        cmocka_unit_test(a_reset_leaves_nothing_of_the_song),
        cmocka_unit_test(a_quick_return_to_a_mode_renders_alike_with_and_without_a_worker),
        cmocka_unit_test(a_first_pass_lets_the_opening_gain_too),
        cmocka_unit_test(no_passage_is_predicted_from_itself),
        cmocka_unit_test(frames_from_before_a_skip_are_stored_at_their_own_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
