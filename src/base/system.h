// SPDX-License-Identifier: GPL-3.0-or-later

/// All that the engine asks of the system: memory, clocks, the floating-point mode, threads and
/// their priority. Any thread may call, unless it says otherwise.

#ifndef UNSING_BASE_SYSTEM_H
#define UNSING_BASE_SYSTEM_H

#include "unsing_status.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef _WIN32

typedef struct {
    void* handle;
    void* (*run)(void*);
    void* argument;
} Thread;
typedef _Atomic uint32_t Semaphore;
typedef void* Lock;
#define LOCK_INITIALISER NULL
#define PRIORITY_LOOK_SECONDS 0.1

#else

#include <pthread.h>
#include <semaphore.h>

typedef pthread_t Thread;
typedef sem_t Semaphore;
typedef pthread_mutex_t Lock;
#define LOCK_INITIALISER PTHREAD_MUTEX_INITIALIZER
#define PRIORITY_LOOK_SECONDS 0.0

#endif

// Memory

/// Many arrays that are cleared and freed together. Zero it to begin. One thread at a time.
typedef struct {
    struct ArenaBlock* blocks;
    bool failed; ///< An allocation has failed, so that one check serves for all
} Arena;

/// Allocates `count` floats of state, which arena_clear() sets back to zero. The arena owns them.
/// They start as zeros, aligned for any vector and already in memory. Returns NULL on failure.
float* arena_cleared(Arena* arena, size_t count);

/// The same for `count` items of any `size` that arena_clear() keeps, such as tables and scratch.
void* arena_kept(Arena* arena, size_t count, size_t size);

void arena_clear(Arena* arena);

void arena_destroy(Arena* arena);

/// Whether `bytes` more could be mapped just now. FFTW aborts the process when it cannot allocate,
/// and OpenBLAS retries for ever, so their callers ask first. Nothing is reserved.
bool memory_available(size_t bytes);

// PE has no stack of sections, and hides what it does not export.
#ifdef _WIN32
#define READ_ONLY_DATA(names, data) ".section .rdata, \"dr\"\n.globl " names "\n" data "\n.text"
#else
#define READ_ONLY_DATA(names, data)                                                                \
    ".pushsection .rodata\n.globl " names "\n.hidden " names "\n" data "\n.popsection"
#endif

/// Includes a file as it is, by its path from the project's root, as the aligned array of `Type`
/// from `name_start` to `name_end`.
#define EMBED_FILE(Type, name, path)                                                               \
    __asm__(READ_ONLY_DATA(#name "_start, " #name "_end",                                          \
                           ".balign 64\n" #name "_start: .incbin \"" path "\"\n" #name "_end:"));  \
    extern const Type name##_start[];                                                              \
    extern const Type name##_end[]

// Time, in seconds

UNSING_REALTIME double clock_now(void);

/// The CPU time of the calling thread. Windows counts that too coarsely, and gives clock_now().
UNSING_REALTIME double clock_thread(void);

void clock_sleep(double seconds);

// The calling thread's floating-point mode. Hosts differ in it, and the output must not.

typedef uint64_t FloatMode;

/// Flushes denormals to zero, rounds to nearest and traps nothing. Returns the mode that was set.
UNSING_REALTIME FloatMode float_mode_enter(void);

/// Restores what float_mode_enter() returned.
UNSING_REALTIME void float_mode_leave(FloatMode mode);

// Threads

enum { THREAD_STACK_BYTES = 512 * 1024 }; // Small, since hosts lock all their memory

/// Starts a thread with a small stack, which leaves the process's signals to the host's threads.
/// `*thread` must stay where it is until it is joined.
bool thread_start(Thread* thread, void* (*run)(void*), void* argument);

void thread_join(Thread thread);

/// The system's number for the calling thread, which is never 0.
UNSING_REALTIME int32_t thread_id(void);

/// Its count starts at 0.
void semaphore_init(Semaphore* semaphore);

void semaphore_destroy(Semaphore* semaphore);

UNSING_REALTIME void semaphore_post(Semaphore* semaphore);

/// For one thread at a time. It may return early.
void semaphore_wait(Semaphore* semaphore);

void lock_take(Lock* lock);

void lock_release(Lock* lock);

/// Whether the calling thread has a real-time scheduling policy just now, or on Windows a
/// time-critical priority. Its system calls do not block.
UNSING_REALTIME bool priority_is_real_time(void);

/// The real-time priority of the thread with this thread_id(), or 0 if it has none. On Windows, any
/// priority above normal counts, and asking takes a handle: leave PRIORITY_LOOK_SECONDS between.
int32_t priority_of(int32_t thread);

/// Puts the calling thread below an audio thread of real-time priority `audio`, which is 0 for an
/// ordinary thread. It stays an ordinary thread itself where the system allows no more.
void priority_set_below(int32_t audio);

#endif
