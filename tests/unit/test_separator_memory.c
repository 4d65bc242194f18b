// SPDX-License-Identifier: GPL-3.0-or-later

/// What the separator carries over from a fault, a silence, another song and another target.

#include "base/simd.h"
#include "support/check.h"
#include "support/measure.h"
#include "support/scene.h"

#include <math.h>
#include <stdlib.h>

static const double RATE = 16000.0;

typedef struct {
    Framing framing;
    VoiceControls controls;
    Song song;
    Stft* stft;
    Separator* separator;
    float* frame;
    float* mask;
    size_t played;
} Player;

static Player player_new(UnsingMode mode)
{
    Player player = {.framing = framing_for(mode, RATE, 2),
                     .controls = separate_controls(),
                     .song = song_new(RATE, 2, 3.0, 3)};
    player.stft = stft_new(&player.framing);
    player.separator = separator_new(&player.framing, NULL);
    player.frame = floats_new(player.framing.frame_floats);
    player.mask = floats_new(player.framing.frame_floats);
    return player;
}

static void player_free(Player* player)
{
    free(player->mask);
    free(player->frame);
    separator_free(player->separator);
    stft_free(player->stft);
    song_free(&player->song);
}

/// The sum of the mask's first row, as a fingerprint.
static double step(Player* player)
{
    separator_step(player->separator, NULL, player->frame, 0, &player->controls, player->mask);
    return (double)row_sum(player->mask, player->framing.stride);
}

static double play_frame(Player* player)
{
    player->played += player->framing.hop;
    separate_frame(player->stft, &player->framing, (const float* const*)player->song.mix,
                   player->song.frames, player->played, player->frame);
    return step(player);
}

static double play_from_start(Player* player, double seconds)
{
    double sum = 0.0;
    for (player->played = 0; (double)player->played < seconds * RATE;) {
        sum += play_frame(player);
    }
    return sum;
}

static void a_reset_or_a_frame_that_is_not_finite_leaves_no_trace(void** state)
{
    (void)state;
    const float faults[] = {NAN, INFINITY, 1e30f};
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Player player = player_new(mode);
        const double fresh = play_from_start(&player, 1.2);
        assert_true(play_from_start(&player, 1.2) != fresh);
        separator_reset(player.separator);
        assert_near(play_from_start(&player, 1.2), fresh, 0);
        for (size_t i = 0; i < sizeof(faults) / sizeof(faults[0]); ++i) {
            player.frame[40] = faults[i];
            assert_near(step(&player), 0, 0);
            assert_near(play_from_start(&player, 1.2), fresh, 0);
        }
        player_free(&player);
    }
}

static void a_change_of_target_leaves_no_frame_without_a_mask(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Player player = player_new(mode);
        play_from_start(&player, 1.0);
        const UnsingTarget targets[] = {UNSING_TARGET_FOREGROUND, UNSING_TARGET_VOICE};
        for (size_t i = 0; i < 2; ++i) {
            player.controls.target = targets[i];
            for (uint32_t hops = framing_hops(&player.framing, 0.9f); hops > 0; --hops) {
                assert_at_least(play_frame(&player), 1e-3);
            }
        }
        player_free(&player);
    }
}

/// The SDR of `song` from its third second on, when `before` was played just before it.
static double sdr_after(const Song* before, const Song* song, UnsingMode mode)
{
    Song both = song_silent(RATE, 2, before->frames + song->frames);
    for (size_t c = 0; c < 2; ++c) {
        floats_copy(both.mix[c], before->mix[c], before->frames);
        floats_copy(both.mix[c] + before->frames, song->mix[c], song->frames);
    }
    Song result = separate_song(&both, mode, NULL);
    const size_t settled = (size_t)(2.0 * RATE);
    const double sdr =
        measure_sdr(song->vocal[0] + settled, result.vocal[0] + before->frames + settled,
                    song->frames - settled);
    song_free(&result);
    song_free(&both);
    return sdr;
}

static void a_song_separates_as_well_after_silence_faint_noise_or_another_song(void** state)
{
    (void)state;
    Song song = song_new(RATE, 2, 8.0, 3);
    Song silence = song_silent(RATE, 2, (size_t)(6.0 * RATE));
    Scene noise;
    scene_init(&noise, 2, 6.0);
    Song other = song_new(RATE, 2, 6.0, 8); // Louder, with its singer on the left
    for (size_t c = 0; c < 2; ++c) {
        row_add(other.mix[c], c ? -1.0f : 1.0f, other.vocal[c], other.frames);
        row_scale(other.mix[c], 3.0f, other.frames);
    }
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        const double fresh = sdr_after(&silence, &song, mode);
        assert_at_least(fresh, 4);
        assert_at_least(sdr_after(&noise.song, &song, mode), fresh - 1);
        assert_at_least(sdr_after(&other, &song, mode), fresh - 1);
    }
    song_free(&other);
    scene_free(&noise);
    song_free(&silence);
    song_free(&song);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reset_or_a_frame_that_is_not_finite_leaves_no_trace),
        cmocka_unit_test(a_change_of_target_leaves_no_frame_without_a_mask),
        cmocka_unit_test(a_song_separates_as_well_after_silence_faint_noise_or_another_song),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
