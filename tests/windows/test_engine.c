// SPDX-License-Identifier: GPL-3.0-or-later

/// What Windows has of its own below the plugins: the clones, a smaller FFTW, and priorities.

#include "base/fft.h"
#include "base/simd.h"
#include "support/check.h"
#include "support/measure.h"
#include "support/song.h"
#include "unsing.h"

#include <windows.h>

#include <avrt.h>
#include <winternl.h>

extern uint32_t clones_vector_unit;

enum { RATE = 48000, CHANNELS = 2 };

// NOLINTBEGIN(bugprone-reserved-identifier, cert-dcl*): the linker's names for --wrap
void* __real_malloc(size_t size);
void* __wrap_malloc(size_t size);

static _Atomic size_t allocations;

void* __wrap_malloc(size_t size)
{
    ++allocations;
    return __real_malloc(size);
}

// wine has no MMCSS, so this stands in for it.
static struct {
    DWORD thread;
    LONG level;               ///< That thread's
    const char* _Atomic task; ///< The one that was joined and not yet left, or NULL
} mmcss;

__typeof__(NtQueryInformationThread) __real_NtQueryInformationThread,
    __wrap_NtQueryInformationThread;
__typeof__(AvSetMmThreadCharacteristicsA) __wrap_AvSetMmThreadCharacteristicsA;
__typeof__(AvRevertMmThreadCharacteristics) __wrap_AvRevertMmThreadCharacteristics;

NTSTATUS __wrap_NtQueryInformationThread(HANDLE thread, THREADINFOCLASS kind, void* basics,
                                         ULONG size, ULONG* written)
{
    enum { LEVEL_OFFSET = 40 };
    const NTSTATUS status = __real_NtQueryInformationThread(thread, kind, basics, size, written);
    assert_int_equal(status, 0);
    if (GetThreadId(thread) == mmcss.thread) {
        memcpy((char*)basics + LEVEL_OFFSET, &mmcss.level, sizeof mmcss.level);
    }
    return status;
}

HANDLE __wrap_AvSetMmThreadCharacteristicsA(const char* task, DWORD* index)
{
    mmcss.task = task;
    *index = 1;
    return &mmcss;
}

BOOL __wrap_AvRevertMmThreadCharacteristics(HANDLE task)
{
    mmcss.task = NULL;
    return task == &mmcss;
}
// NOLINTEND(bugprone-reserved-identifier, cert-dcl*)

static void every_good_size_transforms_without_allocating(void** state)
{
    (void)state;
    for (uint32_t wanted = 16; wanted < 100000; wanted += wanted / 16) {
        Arena arena = {0};
        Fft fft;
        const size_t before_planning = allocations;
        fft_init(&fft, fft_good_size(wanted), &arena);
        const size_t before = allocations;
        assert_true(!arena.failed && before > before_planning);
        fft.samples[1] = 1.0f;
        fft_forward(&fft);
        for (size_t bin = 0; bin <= fft.size / 2; ++bin) {
            assert_near(fft.spectrum[2 * bin], cos(2.0 * M_PI * (double)bin / fft.size), 1e-5);
        }
        fft_inverse(&fft);
        assert_near(fft.samples[1] / (float)fft.size, 1.0, 1e-5);
        assert_int_equal(allocations, before);
        fft_destroy(&fft);
        arena_destroy(&arena);
    }
}

// In one block, so that whoever does not wait must be late. Returns the count of late masks.
static uint64_t separate(const Song* song, Song* stems)
{
    UnsingEngine* engine = NULL;
    assert_int_equal(unsing_new(&(UnsingConfig){.rate = RATE, .channels = CHANNELS}, &engine),
                     UNSING_OK);
    *stems = song_silent(RATE, CHANNELS, song->frames);
    unsing_process(engine, (const float* const*)song->mix, stems->backing, stems->vocal,
                   (uint32_t)song->frames);
    const uint64_t late = unsing_late(engine);
    unsing_free(engine);
    return late;
}

typedef struct {
    Song song;
    Song rendered; ///< On an ordinary thread
} Fixture;

static int set_up(void** state)
{
    static Fixture fixture;
    fixture.song = song_new(RATE, CHANNELS, 1.0, 1);
    *state = &fixture;
    return (int)separate(&fixture.song, &fixture.rendered);
}

// How near the vocal is to the ordinary render's, in dB. It is infinite if they are the same.
static double agreement(const Fixture* fixture, bool late)
{
    Song stems;
    assert_int_equal(separate(&fixture->song, &stems) > 0, late);
    const bool same =
        memcmp(fixture->rendered.vocal[0], stems.vocal[0], stems.frames * sizeof(float)) == 0;
    const double sdr = measure_sdr(fixture->rendered.vocal[0], stems.vocal[0], stems.frames);
    song_free(&stems);
    return same ? HUGE_VAL : sdr;
}

static void narrower_clones_differ_only_in_rounding(void** state)
{
    assert_int_equal(clones_vector_unit, widest_vector_unit());
    while (++clones_vector_unit < VECTOR_UNITS) {
        assert_between(agreement(*state, false), 50.0, 200.0);
    }
    clones_vector_unit = widest_vector_unit();
}

static void auto_waits_unless_the_thread_is_time_critical(void** state)
{
    static const struct {
        DWORD class;
        int priority;
        bool plays;
    } threads[] = {
        {NORMAL_PRIORITY_CLASS, THREAD_PRIORITY_TIME_CRITICAL, true},
        {HIGH_PRIORITY_CLASS, THREAD_PRIORITY_HIGHEST, true},
        {HIGH_PRIORITY_CLASS, THREAD_PRIORITY_NORMAL, false},
        {NORMAL_PRIORITY_CLASS, THREAD_PRIORITY_HIGHEST, false},
        {NORMAL_PRIORITY_CLASS, THREAD_PRIORITY_NORMAL, false},
    };
    for (size_t i = 0; i < ARRAYSIZE(threads); ++i) {
        assert_true(SetPriorityClass(GetCurrentProcess(), threads[i].class));
        assert_true(SetThreadPriority(GetCurrentThread(), threads[i].priority));
        assert_int_equal(agreement(*state, threads[i].plays) == HUGE_VAL, !threads[i].plays);
    }
}

static void the_worker_stays_a_step_below_the_audio_thread(void** state)
{
    (void)state;
    enum { UNDER_MMCSS = 18 };
    static const int32_t audio_and_worker[][2] = {
        {UNDER_MMCSS, THREAD_PRIORITY_TIME_CRITICAL},
        {THREAD_PRIORITY_TIME_CRITICAL, THREAD_PRIORITY_HIGHEST},
        {THREAD_PRIORITY_HIGHEST, THREAD_PRIORITY_ABOVE_NORMAL},
        {THREAD_PRIORITY_NORMAL, THREAD_PRIORITY_NORMAL},
    };
    for (size_t i = 0; i < ARRAYSIZE(audio_and_worker); ++i) {
        priority_set_below(audio_and_worker[i][0]);
        assert_int_equal(priority_of(thread_id()), audio_and_worker[i][1]);
    }
}

static void* join_mmcss_and_end(void* task)
{
    priority_set_below(24);
    *(const char**)task = mmcss.task;
    return NULL;
}

static void the_worker_joins_mmcss_below_a_host_that_is_there(void** state)
{
    (void)state;
    priority_set_below(18);
    assert_string_equal(mmcss.task, "Audio");
    priority_set_below(THREAD_PRIORITY_TIME_CRITICAL);
    assert_null(mmcss.task);
    priority_set_below(0);

    const char* task = "";
    Thread worker;
    assert_true(thread_start(&worker, join_mmcss_and_end, &task));
    thread_join(worker);
    assert_string_equal(task, "Pro Audio");
    assert_null(mmcss.task);
}

// It comes last, as the thread is remembered, and wine's own levels are as low as a throttled one.
static void a_thread_under_mmcss_plays_even_while_it_is_throttled(void** state)
{
    (void)state;
    static const LONG level_and_priority[][2] = {{6, 0}, {24, 24}, {6, 24}, {8, 0}};
    mmcss.thread = GetCurrentThreadId();
    for (size_t i = 0; i < ARRAYSIZE(level_and_priority); ++i) {
        mmcss.level = level_and_priority[i][0];
        assert_int_equal(priority_of(thread_id()), level_and_priority[i][1]);
        assert_int_equal(priority_is_real_time(), level_and_priority[i][1] > 0);
    }
}

static void the_hosts_x87_mode_is_kept_and_changes_nothing(void** state)
{
    const uint16_t single_and_truncating = 0x0C7F; // As Direct3D and old converters leave it
    __asm__ volatile("fldcw %0" : : "m"(single_and_truncating));
    const double sdr = agreement(*state, false);
    uint16_t after = 0;
    __asm__ volatile("fnstcw %0; fninit" : "=m"(after));
    assert_true(sdr == HUGE_VAL);
    assert_int_equal(after, single_and_truncating);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_good_size_transforms_without_allocating),
        cmocka_unit_test(narrower_clones_differ_only_in_rounding),
        cmocka_unit_test(auto_waits_unless_the_thread_is_time_critical),
        cmocka_unit_test(the_worker_stays_a_step_below_the_audio_thread),
        cmocka_unit_test(the_hosts_x87_mode_is_kept_and_changes_nothing),
        cmocka_unit_test(the_worker_joins_mmcss_below_a_host_that_is_there),
        cmocka_unit_test(a_thread_under_mmcss_plays_even_while_it_is_throttled),
    };
    return cmocka_run_group_tests(tests, set_up, NULL);
}
