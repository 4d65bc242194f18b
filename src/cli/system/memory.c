// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/system/memory.h"

#include "cli/system/report.h"
#include "cli/system/signals.h"

#include <libavutil/mem.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>

static const char* subject;

static _Noreturn void give_up(void)
{
    report(subject, "out of memory");
    signals_clean_up();
    _Exit(EXIT_FAILURE);
}

void memory_set_subject(const char* name)
{
    subject = name;
}

void* checked(void* allocation)
{
    if (!allocation) {
        give_up();
    }
    return allocation;
}

void memory_check(int result)
{
    if (result < 0) {
        give_up();
    }
}

void memory_allow(int64_t bytes)
{
    static _Atomic int64_t allowed;
    const int64_t sum = atomic_fetch_add(&allowed, bytes) + bytes;
    av_max_alloc(sum < INT_MAX ? (size_t)sum : INT_MAX);
}

void* memory_shared(size_t size)
{
    void* const block = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    return checked(block == MAP_FAILED ? NULL : block);
}
