// SPDX-License-Identifier: GPL-3.0-or-later

/// The audio thread and the worker run free, and meet in every way that they can. Nothing here
/// orders them, so ThreadSanitizer sees only the plugin's own synchronisation.

#include "lv2/take.h"
#include "support/random.h"

#include <math.h>
#include <unistd.h>

enum { ROUNDS = 12 };

static void do_something(Take* take, Random* random)
{
    const uint32_t choice = random_below(random, 40);
    if (choice == 0) {
        host_restart(take->host);
    } else if (choice == 1) {
        host_set(take->host, "mode", (float)random_below(random, MODES));
    } else if (choice < 5) {
        host_set(take->host, "render", (float)random_below(random, 3));
    } else if (choice < 8) {
        host_set(take->host, "strength", (float)random_below(random, 101));
    } else if (choice < 10) {
        host_set(take->host, "live_delay", (float)random_below(random, 3));
        host_set(take->host, "scene", (float)random_below(random, 2));
    } else if (choice < 16) {
        usleep(random_below(random, 3000));
    } else {
        take_run(take, random_below(random, 2U << random_below(random, 10)));
    }
}

static void no_history_spoils_the_next_render(void** state)
{
    (void)state;
    Song song = song_new(8000.0, 1, 1.3, 12);
    Take references[MODES];
    takes_of_every_mode(&song, references);
    Take take = take_new(&song, (HostConfig){.period = 32}, UNSING_LIVE);
    Random random = {1};
    for (uint32_t round = 0; round < ROUNDS; ++round) {
        for (take.played = 0; take.played < song.frames;) {
            do_something(&take, &random);
        }
        assert_true(isfinite(measure_level(take.backing[0], song.frames)));

        host_restart(take.host);
        host_set(take.host, "mode", (float)(round % MODES));
        host_set(take.host, "render", UNSING_RENDER_OFFLINE);
        host_set(take.host, "strength", 50.0f);
        host_set(take.host, "live_delay", UNSING_LIVE_DELAY_NORMAL);
        host_set(take.host, "scene", UNSING_SCENE_MUSIC);
        take.played = 0;
        take_run_all(&take, 32);
        assert_true(take_equals(&take, &references[round % MODES]));
    }
    take_free(&take);
    takes_free(references);
    song_free(&song);
}

static void late_masks_never_break_the_sum(void** state)
{
    (void)state;
    Song song = song_new(8000.0, 1, 3.0, 12);
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        Take take = take_new(&song, (HostConfig){0}, mode);
        host_set(take.host, "render", UNSING_RENDER_REAL_TIME);
        take_run_all(&take, 2048);
        assert_at_least(host_get(take.host, "late"), 1);
        assert_at_most(take_sum_error(&take, 0), 1e-6);
        take_free(&take);
    }
    song_free(&song);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_history_spoils_the_next_render),
        cmocka_unit_test(late_masks_never_break_the_sum),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
