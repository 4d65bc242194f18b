// SPDX-License-Identifier: GPL-3.0-or-later

#include "lv2/guard.h"

#include "lv2/imports.h"

#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

static _Thread_local bool watching;
static _Thread_local const char* caught;
static _Thread_local bool planning; // The plugin's only lock is the one round FFTW's planner

static _Atomic int64_t ration = -1;
static _Atomic int64_t allocations;
static _Atomic int64_t live_blocks;

void guard_begin(void)
{
    watching = true;
    caught = NULL;
}

const char* guard_end(void)
{
    watching = false;
    return caught ? caught : "nothing";
}

void guard_notice(const char* name)
{
    if (watching && !caught) {
        caught = name;
    }
}

void guard_ration_memory(int64_t count)
{
    ration = count;
}

int64_t guard_allocations(void)
{
    return allocations;
}

int64_t guard_live_blocks(void)
{
    return live_blocks;
}

static bool may_allocate(const char* name)
{
    guard_notice(name);
    if (!planning && ration == 0) {
        return false;
    }
    if (!planning && ration > 0) {
        --ration;
    }
    ++allocations;
    ++live_blocks;
    return true;
}

static void* our_malloc(size_t size)
{
    return may_allocate("malloc") ? malloc(size) : NULL;
}

static void* our_calloc(size_t count, size_t size)
{
    return may_allocate("calloc") ? calloc(count, size) : NULL;
}

static void* our_memalign(size_t alignment, size_t size)
{
    return may_allocate("memalign") ? memalign(alignment, size) : NULL;
}

static int our_posix_memalign(void** block, size_t alignment, size_t size)
{
    return may_allocate("posix_memalign") ? posix_memalign(block, alignment, size) : ENOMEM;
}

static void our_free(void* block)
{
    guard_notice("free");
    live_blocks -= block != NULL;
    free(block);
}

static void* our_mmap(void* address, size_t size, int protection, int flags, int file, off_t offset)
{
    guard_notice("mmap");
    return mmap(address, size, protection, flags, file, offset);
}

static int our_lock(pthread_mutex_t* mutex)
{
    guard_notice("pthread_mutex_lock");
    planning = true;
    return pthread_mutex_lock(mutex);
}

static int our_unlock(pthread_mutex_t* mutex)
{
    planning = false;
    return pthread_mutex_unlock(mutex);
}

static int our_join(pthread_t thread, void** result)
{
    guard_notice("pthread_join");
    return pthread_join(thread, result);
}

static int our_nanosleep(const struct timespec* time, struct timespec* left)
{
    guard_notice("nanosleep");
    return nanosleep(time, left);
}

static void never_called(void)
{
    fputs("the plugin made a call that it has no use for on any thread\n", stderr);
    abort();
}

void guard_install(void)
{
    REPLACE_IMPORT(malloc, our_malloc);
    REPLACE_IMPORT(calloc, our_calloc);
    REPLACE_IMPORT(memalign, our_memalign);
    REPLACE_IMPORT(aligned_alloc, our_memalign);
    REPLACE_IMPORT(posix_memalign, our_posix_memalign);
    REPLACE_IMPORT(free, our_free);
    REPLACE_IMPORT(mmap, our_mmap);
    REPLACE_IMPORT(pthread_mutex_lock, our_lock);
    REPLACE_IMPORT(pthread_mutex_unlock, our_unlock);
    REPLACE_IMPORT(pthread_join, our_join);
    REPLACE_IMPORT(nanosleep, our_nanosleep);

    static const char* const unused[] = {
        "realloc",
        "strdup",
        "pthread_cond_wait",
        "pthread_cond_timedwait",
        "pthread_spin_lock",
        "pthread_rwlock_rdlock",
        "pthread_rwlock_wrlock",
        "sem_timedwait",
        "sem_clockwait",
        "sched_yield",
        "usleep",
        "clock_nanosleep",
        "syscall",
        "poll",
        "open",
        "fopen",
        "read",
        "write",
        "puts",
        "printf",
    };
    for (size_t i = 0; i < sizeof(unused) / sizeof(unused[0]); ++i) {
        imports_replace(unused[i], never_called);
    }
}
