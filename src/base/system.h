// SPDX-License-Identifier: GPL-3.0-or-later

/// All that the engine asks of the system: memory, clocks, the floating-point mode, threads and
/// their priority. Any thread may call, unless it says otherwise.

#ifndef UNSING_BASE_SYSTEM_H
#define UNSING_BASE_SYSTEM_H

#include "unsing_status.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Memory

/// Many arrays that are cleared and freed together. Zero it to begin. One thread at a time.
typedef struct {
    struct ArenaBlock* blocks;
    bool failed; ///< An allocation has failed, so that one check serves for all
} Arena;

/// `count` zeros that the arena owns, or NULL. They are aligned for any vector, and already in
/// memory. arena_clear() zeroes them again.
float* arena_floats(Arena* arena, size_t count);

/// The same for `count` items of any `size`, but arena_clear() leaves them as they are.
void* arena_array(Arena* arena, size_t count, size_t size);

void arena_clear(Arena* arena);

void arena_destroy(Arena* arena);

/// Whether `bytes` more could be mapped just now. FFTW aborts the process when it cannot allocate,
/// and OpenBLAS retries for ever, so their callers ask first. Nothing is reserved.
bool memory_available(size_t bytes);

// Time, in seconds

UNSING_REALTIME double clock_now(void);

/// The CPU time of the calling thread.
UNSING_REALTIME double clock_thread(void);

void clock_sleep(double seconds);

// The calling thread's floating-point mode. Hosts differ in it, and the output must not.

typedef uint64_t FloatMode;

/// Flushes denormals to zero, rounds to nearest and traps nothing. Returns the mode that was set.
UNSING_REALTIME FloatMode float_mode_enter(void);

/// Restores what float_mode_enter() returned.
UNSING_REALTIME void float_mode_leave(FloatMode mode);

// Threads

typedef pthread_t Thread;
typedef sem_t Semaphore;

/// Starts a thread with a small stack, which leaves the process's signals to the host's threads.
bool thread_start(Thread* thread, void* (*run)(void*), void* argument);

void thread_join(Thread thread);

/// The system's number for the calling thread, which is never 0.
UNSING_REALTIME int32_t thread_id(void);

/// Its count starts at 0.
void semaphore_init(Semaphore* semaphore);

void semaphore_destroy(Semaphore* semaphore);

UNSING_REALTIME void semaphore_post(Semaphore* semaphore);

/// It may return early.
void semaphore_wait(Semaphore* semaphore);

/// Whether the calling thread has a real-time scheduling policy just now. It makes one system call,
/// which does not block.
UNSING_REALTIME bool priority_is_real_time(void);

/// The real-time priority of the thread with this thread_id(), or 0 if it has none.
int32_t priority_of(int32_t thread);

/// Puts the calling thread below an audio thread of real-time priority `audio`, which is 0 for an
/// ordinary thread. It stays an ordinary thread itself where the system allows no more.
void priority_set_below(int32_t audio);

#endif
