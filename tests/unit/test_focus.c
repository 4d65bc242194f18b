// SPDX-License-Identifier: GPL-3.0-or-later

/// Voices at several places, Keep, and falls in level, through the whole voice layer.

#include "support/check.h"
#include "support/measure.h"
#include "support/separate.h"
#include "voice/focus.h"

#include <math.h>

enum { RATE = 16000, SECONDS = 6, FRAMES = SECONDS * RATE, MOST_CHANNELS = 6, MOST_SINGERS = 3 };

typedef struct {
    const Song* song; ///< Whose line is sung, or NULL for no singer
    float gains[MOST_CHANNELS];
    size_t delay; ///< Of the second channel, in samples
} Singer;

typedef struct {
    uint32_t channels;
    float band; ///< The gain of the first singer's band, which plays in the first two channels
    Singer singers[MOST_SINGERS];
} Stage;

/// A song whose `vocal` is the singer, and which is otherwise silent.
static Song sung(const Singer* singer, uint32_t channels)
{
    const Song song = song_silent(RATE, channels, FRAMES);
    for (size_t c = 0; c < channels; ++c) {
        const size_t delay = c == 1 ? singer->delay : 0;
        row_add(song.vocal[c] + delay, singer->gains[c], singer->song->vocal[0], FRAMES - delay);
    }
    return song;
}

/// The gain in dB that the singer in `part` has in the backing, once `taken` is its vocal.
static double left_of(const Song* part, const Song* taken)
{
    double both = 0.0;
    double own = 0.0;
    for (size_t c = 0; c < part->channels; ++c) {
        both += (double)row_dot(part->vocal[c], taken->vocal[c], FRAMES);
        own += (double)row_dot(part->vocal[c], part->vocal[c], FRAMES);
    }
    return 20.0 * log10(fabs(1.0 - both / own));
}

/// Writes how much of each singer is `left` in the backing, in dB.
static void perform(const Stage* stage, UnsingMode mode, float focus, UnsingHarmonies harmonies,
                    double left[MOST_SINGERS])
{
    Song song = song_silent(RATE, stage->channels, FRAMES);
    const Song* band = stage->singers[0].song;
    Song parts[MOST_SINGERS];
    size_t count = 0;
    row_add(song.mix[0], stage->band, band->backing[0], FRAMES);
    row_add(song.mix[1], stage->band, band->backing[1], FRAMES);
    for (; count < MOST_SINGERS && stage->singers[count].song; ++count) {
        parts[count] = sung(&stage->singers[count], stage->channels);
        for (size_t c = 0; c < stage->channels; ++c) {
            row_add(song.mix[c], 1.0f, parts[count].vocal[c], FRAMES);
        }
    }
    Controls controls = controls_initial();
    controls_set(&controls, UNSING_REPEATS, 0.0f);
    controls_set(&controls, UNSING_STRENGTH, 80.0f);
    controls_set(&controls, UNSING_FOCUS, focus);
    controls_set(&controls, UNSING_HARMONIES, (float)harmonies);
    const VoiceControls settings = voice_controls(&controls);
    Song taken = separate_song(&song, mode, &settings);
    for (size_t i = 0; i < count; ++i) {
        left[i] = left_of(&parts[i], &taken);
        song_free(&parts[i]);
    }
    song_free(&taken);
    song_free(&song);
}

/// Without `expects_second_voice` it is left at -2 dB. Real voices come out far better than this
/// one.
static void a_quieter_voice_on_the_other_side_is_turned_down_too(void** state)
{
    const Song* songs = *state;
    const Stage stage = {2, 0.3f, {{&songs[0], {1.4f, 0.3f}, 0}, {&songs[1], {0.1f, 0.45f}, 0}}};
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        double left[MOST_SINGERS];
        perform(&stage, mode, DEFAULT_FOCUS, UNSING_HARMONIES_REMOVE, left);
        assert_at_most(left[0], -20);
        assert_at_most(left[1], -4);
    }
}

static void keep_takes_a_lone_lead_wherever_it_stands(void** state)
{
    const Song* songs = *state;
    const Stage stages[] = {
        {2, 1.0f, {{&songs[0], {1.4f, 0.0f}, 0}}},
        {2, 1.0f, {{&songs[0], {0.4f, 1.3f}, 0}}},
        {6, 1.0f, {{&songs[0], {0.0f, 0.0f, 1.4f}, 0}}},
        {2, 1.0f, {{&songs[0], {1.0f, 1.0f}, RATE / 100}}},
        {2, 1.0f, {{&songs[0], {1.0f, -0.8f}, RATE / 400}}},
    };
    for (size_t i = 0; i < sizeof(stages) / sizeof(stages[0]); ++i) {
        for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_BALANCED; ++mode) {
            double left[MOST_SINGERS];
            perform(&stages[i], mode, DEFAULT_FOCUS, UNSING_HARMONIES_KEEP, left);
            assert_at_most(left[0], -18);
        }
    }
}

/// Under a real band, the place that is learnt for a lead at hard left has an eighth of its power
/// on the right. The synthetic band is too easy to show that.
static void keep_allows_for_backing_in_the_learnt_place(void** state)
{
    (void)state;
    enum { BIN = 50 };
    const Framing framing = framing_for(UNSING_BALANCED, RATE, 2);
    VoiceControls controls = separate_controls();
    controls.harmonies = UNSING_HARMONIES_KEEP;
    ROW steering[4 * MAX_BINS] = {0};
    ROW frame[4 * MAX_BINS] = {[BIN] = 1.0f};
    ROW vocal[4 * MAX_BINS];
    ROW odds[BANDS] = {[BIN] = 10.0f};
    row_shift(steering, sqrtf(0.875f), framing.stride);
    row_shift(steering + (size_t)2 * framing.stride, sqrtf(0.125f), framing.stride);
    Arena arena = {0};
    Focus focus;
    focus_init(&focus, &framing, &arena);
    const JudgedFrame judged = {
        .mixture = frame, .residual = frame, .beam = odds, .off_axis = odds, .steering = steering};
    focus_take_vocal(&focus, &framing, &controls, &judged, vocal);
    assert_near(vocal[BIN], 1, 0.01);
    arena_destroy(&arena);
}

static void keep_leaves_wide_harmonies_at_any_focus(void** state)
{
    const Song* songs = *state;
    const Stage stage = {
        2,
        1.0f,
        {{&songs[0], {1.0f, 1.0f}, 0}, {&songs[1], {0.7f, 0.1f}, 0}, {&songs[2], {0.1f, 0.7f}, 0}}};
    for (uint32_t focus = 0; focus <= 100; focus += 50) {
        double left[MOST_SINGERS];
        perform(&stage, UNSING_BALANCED, (float)focus, UNSING_HARMONIES_KEEP, left);
        assert_at_most(left[0], -18);
        assert_at_least(left[1], -2.5);
        assert_at_least(left[2], -2.5);
    }
}

/// The song is multiplied by `gain` from CUT on, where its singer also crosses from the left to the
/// right. Returns the SDR of the following second.
static double sdr_after_a_cut(const Song* source, UnsingMode mode, uint32_t channels, float gain)
{
    enum { CUT = 9 * RATE / 2, SETTLED = CUT + RATE / 20 };
    Song song = song_silent(RATE, channels, FRAMES);
    const size_t last = channels - 1;
    floats_copy(song.vocal[0], source->vocal[0], CUT);
    floats_copy(song.vocal[last] + CUT, source->vocal[0] + CUT, FRAMES - CUT);
    for (size_t c = 0; c < channels; ++c) {
        floats_copy(song.mix[c], source->backing[c], FRAMES);
        row_add(song.mix[c], 1.0f, song.vocal[c], FRAMES);
        row_scale(song.mix[c] + CUT, gain, FRAMES - CUT);
        row_scale(song.vocal[c] + CUT, gain, FRAMES - CUT);
    }
    Song taken = separate_song(&song, mode, NULL);
    const double sdr = measure_sdr(song.vocal[last] + SETTLED, taken.vocal[last] + SETTLED, RATE);
    song_free(&taken);
    song_free(&song);
    return sdr;
}

static void the_split_recovers_at_once_when_the_level_falls(void** state)
{
    const Song* songs = *state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        for (uint32_t channels = 1; channels <= 2; ++channels) {
            const double steady = sdr_after_a_cut(songs, mode, channels, 1.0f);
            assert_at_least(sdr_after_a_cut(songs, mode, channels, 0.01f), steady - 1);
        }
    }
}

static int make_songs(void** state)
{
    static Song songs[MOST_SINGERS];
    const uint64_t seeds[MOST_SINGERS] = {3, 5, 6};
    for (size_t i = 0; i < MOST_SINGERS; ++i) {
        songs[i] = song_new(RATE, 2, SECONDS, seeds[i]);
    }
    *state = songs;
    return 0;
}

static int free_songs(void** state)
{
    Song* songs = *state;
    for (size_t i = 0; i < MOST_SINGERS; ++i) {
        song_free(&songs[i]);
    }
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_quieter_voice_on_the_other_side_is_turned_down_too),
        cmocka_unit_test(keep_takes_a_lone_lead_wherever_it_stands),
        cmocka_unit_test(keep_allows_for_backing_in_the_learnt_place),
        cmocka_unit_test(keep_leaves_wide_harmonies_at_any_focus),
        cmocka_unit_test(the_split_recovers_at_once_when_the_level_falls),
    };
    return cmocka_run_group_tests(tests, make_songs, free_songs);
}
