// SPDX-License-Identifier: GPL-3.0-or-later

/// The demo program, run as `make demo` runs it. The argument is its path.

#include "support/check.h"
#include "support/measure.h"
#include "support/sound_file.h"

#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static char program[4096];
static char folder[4096];

static int run_demo(char* song)
{
    char* const arguments[] = {program, folder, song, NULL};
    pid_t child = 0;
    int status = 0;
    assert_int_equal(posix_spawn(&child, program, NULL, NULL, arguments, environ), 0);
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFEXITED(status));
    return WEXITSTATUS(status);
}

static char* in_folder(const char* name)
{
    char* path = NULL;
    assert_true(asprintf(&path, "%s/%s", folder, name) > 0);
    return path;
}

/// Reads a file and removes it.
static Song take(const char* name)
{
    char* path = in_folder(name);
    Song song;
    assert_true(sound_file_read(path, &song));
    unlink(path);
    free(path);
    return song;
}

static void check_stems(const Song* truth, const char* vocal_name, const char* backing_name)
{
    Song vocal = take(vocal_name);
    Song backing = take(backing_name);
    assert_int_equal(vocal.channels, truth->channels);
    assert_int_equal(vocal.frames, truth->frames);
    assert_int_equal(backing.frames, truth->frames);
    assert_at_least(measure_sdr(truth->vocal[0], vocal.mix[0], truth->frames), 2.5);
    for (size_t i = 0; i < truth->frames; ++i) {
        backing.mix[0][i] += vocal.mix[0][i];
    }
    assert_at_most(measure_difference(truth->mix[0], backing.mix[0], truth->frames), 1e-6);
    song_free(&vocal);
    song_free(&backing);
}

/// The demo's exit status on a song given as a file.
static int run_on(const Song* song)
{
    char* path = in_folder("my song.wav");
    assert_true(sound_file_write(song, song->mix, path, ""));
    const int status = run_demo(path);
    unlink(path);
    free(path);
    return status;
}

static void the_synthetic_song_is_split_in_time(void** state)
{
    (void)state;
    assert_int_equal(run_demo(NULL), EXIT_SUCCESS);
    Song mix = take("song.mix.wav");
    Song truth = song_new(mix.rate, 2, (double)mix.frames / mix.rate, 1);
    check_stems(&truth, "song.vocal.wav", "song.backing.wav");
    song_free(&truth);
    song_free(&mix);
}

static void a_mono_file_gives_mono_stems(void** state)
{
    (void)state;
    Song song = song_new(22050.0, 1, 4.0, 2);
    assert_int_equal(run_on(&song), EXIT_SUCCESS);
    check_stems(&song, "my song.vocal.wav", "my song.backing.wav");
    song_free(&song);
}

static void what_no_plugin_takes_is_refused_and_leaves_nothing(void** state)
{
    (void)state;
    char missing[] = "no such song.wav";
    assert_int_equal(run_demo(missing), EXIT_FAILURE);
    Song songs[] = {song_silent(48000.0, 3, 100), song_silent(48000.0, 16, 100),
                    song_silent(4000.0, 2, 100), song_silent(48000.0, 2, 0)};
    for (size_t i = 0; i < sizeof songs / sizeof *songs; ++i) {
        assert_int_equal(run_on(&songs[i]), EXIT_FAILURE);
        song_free(&songs[i]);
    }
    assert_int_equal(rmdir(folder), 0);
}

int main(int argc, char** argv)
{
    if (argc != 2) {
        return EXIT_FAILURE;
    }
    snprintf(program, sizeof program, "%s", argv[1]);
    snprintf(folder, sizeof folder, "%s-XXXXXX", argv[0]);
    if (!mkdtemp(folder)) {
        return EXIT_FAILURE;
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_synthetic_song_is_split_in_time),
        cmocka_unit_test(a_mono_file_gives_mono_stems),
        cmocka_unit_test(what_no_plugin_takes_is_refused_and_leaves_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
