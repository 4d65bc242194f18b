// SPDX-License-Identifier: GPL-3.0-or-later

/// The plugin and the command give the same bits.

#include "lv2/take.h"
#include "support/sound_file.h"

#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static char folder[] = "/tmp/unsing-test-XXXXXX";
static char input_path[PATH_MAX];
static char vocal_path[PATH_MAX];
static char backing_path[PATH_MAX];

static void run_command(UnsingMode mode)
{
    static char* const modes[] = {"live", "balanced", "studio"};
    char* const arguments[] = {UNSING_COMMAND, input_path,   "--vocal", vocal_path,
                               "--backing",    backing_path, "--mode",  modes[mode],
                               "--strength",   "70",         NULL};
    pid_t child = 0;
    int status = -1;
    assert_int_equal(posix_spawn(&child, arguments[0], NULL, NULL, arguments, environ), 0);
    waitpid(child, &status, 0);
    assert_int_equal(status, 0);
}

static void expect_file(const char* path, float* const* stem, const Song* song)
{
    Song file;
    assert_true(sound_file_read(path, &file));
    assert_int_equal(file.channels, song->channels);
    assert_int_equal(file.frames, song->frames);
    for (uint32_t channel = 0; channel < song->channels; ++channel) {
        for (size_t i = 0; i < song->frames; ++i) {
            assert_near(file.mix[channel][i], stem[channel][i], 0);
        }
    }
    song_free(&file);
}

/// The command smooths an edge that falls in mid-sound, which the plugin cannot know of.
static void silence_edges(const Song* song)
{
    for (uint32_t channel = 0; channel < song->channels; ++channel) {
        float* const mix = song->mix[channel];
        mix[0] = mix[1] = mix[song->frames - 2] = mix[song->frames - 1] = 0;
    }
}

static void every_variant_equals_the_command_in_every_mode(void** state)
{
    (void)state;
    for (uint32_t i = 0; i < VARIANTS * MODES; ++i) {
        const UnsingMode mode = (UnsingMode)(i % MODES);
        Song song = song_new(i % 2 ? 44100.0 : 16000.0, VARIANT_CHANNELS[i / MODES], 0.6, i);
        silence_edges(&song);
        assert_true(sound_file_write(&song, song.mix, input_path, ""));
        run_command(mode);

        Host* host = host_new(&(HostConfig){.rate = song.rate, .channels = song.channels});
        host_set(host, "mode", (float)mode);
        host_set(host, "strength", 70.0f);
        assert_true(host_separate(host, song.mix, song.backing, song.vocal, song.frames, 512));
        assert_at_least(measure_level(song.vocal[0], song.frames), -50);
        expect_file(vocal_path, song.vocal, &song);
        expect_file(backing_path, song.backing, &song);
        host_free(host);
        song_free(&song);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_variant_equals_the_command_in_every_mode)};
    if (!mkdtemp(folder)) {
        perror(folder);
        return EXIT_FAILURE;
    }
    snprintf(input_path, PATH_MAX, "%s/mix.wav", folder);
    snprintf(vocal_path, PATH_MAX, "%s/vocal.wav", folder);
    snprintf(backing_path, PATH_MAX, "%s/backing.wav", folder);
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    unlink(input_path);
    unlink(vocal_path);
    unlink(backing_path);
    rmdir(folder);
    return failures;
}
