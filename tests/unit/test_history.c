// SPDX-License-Identifier: GPL-3.0-or-later

/// Storing a song's sound, cutting frames from it anywhere, and finding where a passage was heard.

#include "support/check.h"
#include "support/measure.h"
#include "support/separate.h"
#include "voice/history.h"

#include <stdlib.h>

enum { CLEAN_BINS = 176 }; ///< Well below the edge of what is kept, at any rate

typedef struct {
    Framing framing;
    Stft* stft;
    History* history;
    Song song;
    size_t end; ///< Of the next frame, in samples
    ROW frame[4 * MAX_BINS];
} Tape;

static void tape_init(Tape* tape, UnsingMode mode, Song song, float seconds)
{
    *tape = (Tape){.framing = framing_for(mode, song.rate, song.channels), .song = song};
    tape->stft = stft_new(&tape->framing);
    tape->history = history_new(song.rate, song.channels, seconds);
    tape->end = tape->framing.window;
}

static void tape_free(Tape* tape)
{
    history_free(tape->history);
    stft_free(tape->stft);
    song_free(&tape->song);
}

/// Cuts the frame of the band that ends at sample `end`, and returns its time.
static double cut(Tape* tape, size_t end)
{
    separate_frame(tape->stft, &tape->framing, (const float* const*)tape->song.backing,
                   tape->song.frames, end, tape->frame);
    return (double)end / tape->framing.window - 1.0;
}

static void store_all(Tape* tape)
{
    for (; tape->end < tape->song.frames; tape->end += tape->framing.hop) {
        const double time = cut(tape, tape->end);
        history_store(tape->history, &tape->framing, time, tape->frame, tape->framing.stride);
    }
}

/// How well the last channel of the frame that ends at `seconds` comes back, in dB.
static double recall(Tape* tape, double seconds)
{
    ROW back[4 * HISTORY_BINS];
    const size_t row = 2 * tape->framing.channels - 1;
    history_recall(tape->history, &tape->framing, cut(tape, (size_t)(seconds * tape->song.rate)),
                   back);
    return measure_sdr(tape->frame + row * tape->framing.stride,
                       back + row * history_bins(&tape->framing), CLEAN_BINS);
}

static void a_frame_comes_back_from_between_those_that_went_in(void** state)
{
    (void)state;
    const double rates[] = {UNSING_MIN_RATE, 44100, 48000, 192000};
    for (size_t i = 0; i < sizeof(rates) / sizeof(rates[0]); ++i) {
        for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_BALANCED; ++mode) {
            Tape tape;
            tape_init(&tape, mode, song_new(rates[i], 2, 0.8, 1), 2.0f);
            store_all(&tape);
            assert_at_least(recall(&tape, 0.3017), 35);
            assert_at_least(recall(&tape, 0.5551), 35);
            tape_free(&tape);
        }
    }
}

static void only_what_it_still_holds_comes_back(void** state)
{
    (void)state;
    Tape tape;
    tape_init(&tape, UNSING_BALANCED, song_new(16000, 1, 3.0, 1), 1.0f);
    store_all(&tape);
    assert_near(recall(&tape, 1.9), 0, 0);
    for (uint32_t step = 0; step < 40; ++step) { // Past where the ring wraps
        assert_at_least(recall(&tape, 2.1 + 0.02 * step), 35);
    }
    history_reset(tape.history);
    assert_near(recall(&tape, 2.5), 0, 0);
    tape_free(&tape);
}

static const double LOOP_SECONDS = 1.71;

/// The last search in 12 s of a looped band, under a voice that may be looped with it.
static Search search_loop(UnsingMode mode, bool pasted)
{
    Tape tape;
    tape_init(&tape, mode, song_new(16000, 2, 12.0, 1), 9.0f);
    song_loop(&tape.song, tape.song.backing, LOOP_SECONDS);
    song_loop(&tape.song, tape.song.vocal, pasted ? LOOP_SECONDS : 12.0);
    float* probe = floats_new(SEARCH_FLOATS);
    Search search = {0};
    Search last = {0};
    for (; tape.end < tape.song.frames; tape.end += tape.framing.hop) {
        ROW vocal[4 * MAX_BINS];
        ROW shares[INDEX_BINS] = {0};
        row_shift(shares, 1.0f, INDEX_BINS);
        separate_frame(tape.stft, &tape.framing, (const float* const*)tape.song.vocal,
                       tape.song.frames, tape.end, vocal);
        const double time = cut(&tape, tape.end);
        history_index(tape.history, &tape.framing, time, tape.frame, tape.framing.stride, vocal,
                      shares);
        if (history_search(tape.history, &tape.framing, time, 1.0f, &search, probe)) {
            last = search;
        }
    }
    free(probe);
    tape_free(&tape);
    return last;
}

/// The samples by which a repeat misses a whole number of rounds.
static double miss_of(Repeat repeat)
{
    return remainder(repeat.lag * framing_for(UNSING_LIVE, 16000, 2).window, LOOP_SECONDS * 16000);
}

static void the_search_finds_each_round_of_a_loop_to_a_sample(void** state)
{
    (void)state;
    for (UnsingMode mode = UNSING_LIVE; mode <= UNSING_STUDIO; ++mode) {
        const Search search = search_loop(mode, false);
        for (size_t i = 0; i < 4; ++i) {
            const double preference = pow(7.0 / search.best[i].lag, 0.04);
            assert_at_least(search.best[i].lag, 30);
            assert_near(miss_of(search.best[i]), 0, 1);
            assert_between((double)search.best[i].match / preference, 0.85, 1.15);
        }
    }
}

static void it_passes_over_those_whose_voice_is_pasted(void** state)
{
    (void)state;
    const Search search = search_loop(UNSING_BALANCED, true);
    for (size_t i = 0; i < MAX_REPEATS; ++i) {
        assert_at_least(fabs(miss_of(search.best[i])), 10);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_frame_comes_back_from_between_those_that_went_in),
        cmocka_unit_test(only_what_it_still_holds_comes_back),
        cmocka_unit_test(the_search_finds_each_round_of_a_loop_to_a_sample),
        cmocka_unit_test(it_passes_over_those_whose_voice_is_pasted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
