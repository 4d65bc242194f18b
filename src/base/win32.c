// SPDX-License-Identifier: GPL-3.0-or-later

/// The part of system.h that is Windows' own. MinGW's pthreads would lock to post a semaphore.

#include "base/simd.h"
#include "base/system.h"

#include <process.h>
#include <windows.h>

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

static unsigned WINAPI run_thread(void* argument)
{
    const Thread* thread = argument;
    thread->run(thread->argument);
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

// Priority, which Windows gives relative to the process's class

// An audio device is served at level 15 of 31 or above, which MMCSS gives too. Less, as "highest"
// in an ordinary process, is what REAPER works ahead and renders with. Ardour raises its process.
bool priority_is_real_time(void)
{
    const int priority = GetThreadPriority(GetCurrentThread());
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
    const int priority = GetThreadPriority(handle);
    CloseHandle(handle);
    return priority > 0 ? priority : 0;
}

// One step down, among the few that a thread may take.
void priority_set_below(int32_t audio)
{
    int priority = audio > 0 ? audio - 1 : THREAD_PRIORITY_NORMAL;
    if (priority >= THREAD_PRIORITY_TIME_CRITICAL) {
        priority = THREAD_PRIORITY_TIME_CRITICAL;
    } else if (priority > THREAD_PRIORITY_HIGHEST) {
        priority = THREAD_PRIORITY_HIGHEST;
    }
    SetThreadPriority(GetCurrentThread(), priority);
}
