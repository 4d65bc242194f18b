// SPDX-License-Identifier: GPL-3.0-or-later

/// The part of system.h that is Windows' own. MinGW's pthreads would lock to post a semaphore.

#include "base/simd.h"
#include "base/system.h"

#include <process.h>
#include <windows.h>

#include <avrt.h>
#include <winternl.h>

/// Which copy of each VECTORISED function runs: see packaging/windows/clones.sh. Like the CPU, it
/// is the same for all instances.
uint32_t clones_vector_unit;

__attribute__((constructor)) static void choose_clones(void)
{
    __builtin_cpu_init();
    clones_vector_unit = widest_vector_unit();
}

bool memory_available(size_t bytes)
{
    void* block = VirtualAlloc(NULL, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
    return block && VirtualFree(block, 0, MEM_RELEASE);
}

// Time

double clock_now(void)
{
    LARGE_INTEGER ticks;
    LARGE_INTEGER per_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&per_second);
    return (double)ticks.QuadPart / (double)per_second.QuadPart;
}

double clock_thread(void)
{
    return clock_now();
}

void clock_sleep(double seconds)
{
    Sleep((DWORD)(1000.0 * seconds));
}

// Threads

// The calling thread's task in MMCSS, the service that schedules audio threads, or NULL.
static _Thread_local HANDLE mmcss_task;

static void leave_mmcss(void)
{
    if (mmcss_task) {
        AvRevertMmThreadCharacteristics(mmcss_task);
        mmcss_task = NULL;
    }
}

static unsigned WINAPI run_thread(void* argument)
{
    const Thread* thread = argument;
    thread->run(thread->argument);
    leave_mmcss();
    return 0;
}

bool thread_start(Thread* thread, void* (*run)(void*), void* argument)
{
    *thread = (Thread){.run = run, .argument = argument};
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the number is a handle
    thread->handle = (HANDLE)_beginthreadex(NULL, THREAD_STACK_BYTES, run_thread, thread, 0, NULL);
    return thread->handle != NULL;
}

void thread_join(Thread thread)
{
    WaitForSingleObject(thread.handle, INFINITE);
    CloseHandle(thread.handle);
}

int32_t thread_id(void)
{
    return (int32_t)GetCurrentThreadId();
}

// Unlike the kernel's semaphore, a count cannot fail to be made, and costs no call while none
// waits.
void semaphore_init(Semaphore* semaphore)
{
    *semaphore = 0;
}

void semaphore_destroy(Semaphore* semaphore)
{
    (void)semaphore;
}

void semaphore_post(Semaphore* semaphore)
{
    ++*semaphore;
    WakeByAddressSingle(semaphore);
}

void semaphore_wait(Semaphore* semaphore)
{
    while (*semaphore == 0) {
        WaitOnAddress(semaphore, &(uint32_t){0}, sizeof *semaphore, INFINITE);
    }
    --*semaphore;
}

void lock_take(Lock* lock)
{
    AcquireSRWLockExclusive((SRWLOCK*)lock);
}

void lock_release(Lock* lock)
{
    ReleaseSRWLockExclusive((SRWLOCK*)lock);
}

// Priority. Windows schedules by levels from 1 to 31, and a thread asks for one relative to its
// process's class, from -15 to 15. Only MMCSS lifts a thread of an ordinary class above level 15.

enum {
    MMCSS_LOWEST_LEVEL = 16,
    PRO_AUDIO_LOWEST_LEVEL = 23,
    THROTTLED_HIGHEST_LEVEL = 7, // Where MMCSS puts a thread that has used up its share of the time
};

// GetThreadPriority() does not say what it gives under MMCSS. MinGW lacks this call's structure.
static int32_t level_of(HANDLE thread)
{
    struct {
        NTSTATUS exit_status;
        void* environment;
        CLIENT_ID ids;
        ULONG_PTR affinity;
        LONG level, base;
    } basics = {0};
    NtQueryInformationThread(thread, ThreadBasicInformation, &basics, sizeof basics, NULL);
    return basics.level;
}

// The level of a thread under MMCSS, and the relative priority of any other.
static int32_t read_priority(HANDLE thread, DWORD id)
{
    // The threads that were seen under MMCSS, so that one that is throttled still counts. It is
    // shared, like the host's threads. An entry is an id and a level, and ids come in fours.
    static _Atomic uint64_t seen[256];
    _Atomic uint64_t* entry = &seen[id / 4 % ARRAYSIZE(seen)];
    const int32_t level = level_of(thread);
    if (level >= MMCSS_LOWEST_LEVEL &&
        GetPriorityClass(GetCurrentProcess()) != REALTIME_PRIORITY_CLASS) {
        *entry = (uint64_t)id << 32U | (uint32_t)level;
        return level;
    }
    const uint64_t known = *entry;
    const bool throttled = level <= THROTTLED_HIGHEST_LEVEL && known >> 32U == id;
    return throttled ? (int32_t)(known & UINT32_MAX) : GetThreadPriority(thread);
}

// An audio device is served at level 15 or above. Less, as "highest" in an ordinary process, is
// what REAPER works ahead and renders with. Ardour raises its process.
bool priority_is_real_time(void)
{
    const int32_t priority = read_priority(GetCurrentThread(), GetCurrentThreadId());
    if (priority != THREAD_PRIORITY_HIGHEST) {
        return priority > THREAD_PRIORITY_HIGHEST;
    }
    const DWORD class = GetPriorityClass(GetCurrentProcess());
    return class == HIGH_PRIORITY_CLASS || class == REALTIME_PRIORITY_CLASS;
}

int32_t priority_of(int32_t thread)
{
    HANDLE handle = OpenThread(THREAD_QUERY_LIMITED_INFORMATION, FALSE, (DWORD)thread);
    if (!handle) {
        return 0;
    }
    const int32_t priority = read_priority(handle, (DWORD)thread);
    CloseHandle(handle);
    return priority > 0 ? priority : 0;
}

// One step down, among the few that a thread may take. Below a thread under MMCSS, it joins
// MMCSS too, at the bottom of the highest task that starts below that thread.
void priority_set_below(int32_t audio)
{
    leave_mmcss();
    int priority = audio > 0 ? audio - 1 : THREAD_PRIORITY_NORMAL;
    if (priority >= THREAD_PRIORITY_TIME_CRITICAL) {
        priority = THREAD_PRIORITY_TIME_CRITICAL;
    } else if (priority > THREAD_PRIORITY_HIGHEST) {
        priority = THREAD_PRIORITY_HIGHEST;
    }
    SetThreadPriority(GetCurrentThread(), priority);
    if (audio > MMCSS_LOWEST_LEVEL) {
        const char* task = audio > PRO_AUDIO_LOWEST_LEVEL ? "Pro Audio" : "Audio";
        mmcss_task = AvSetMmThreadCharacteristicsA(task, &(DWORD){0});
    }
    if (mmcss_task) {
        AvSetMmThreadPriority(mmcss_task, AVRT_PRIORITY_VERYLOW);
    }
}
