// SPDX-License-Identifier: GPL-3.0-or-later

#include "stream/priority.h"

#include <pthread.h>
#include <sched.h>
#include <sys/resource.h>

// Hosts keep threads of their own just below the audio thread.
enum { STEPS_BELOW = 5, HIGHEST = 99 };

// Not pthread_getschedparam(): that locks, and answers from a cache that misses what RealtimeKit
// or chrt have done to the thread.
bool priority_is_real_time(void)
{
    const int policy = sched_getscheduler(0) & ~SCHED_RESET_ON_FORK; // PipeWire sets this flag
    return policy == SCHED_FIFO || policy == SCHED_RR || policy == SCHED_DEADLINE;
}

int32_t priority_of(pid_t thread)
{
    struct sched_param param = {0};
    return sched_getparam(thread, &param) == 0 ? param.sched_priority : 0;
}

static bool set_priority(int32_t priority)
{
    const struct sched_param param = {.sched_priority = priority};
    return pthread_setschedparam(pthread_self(), priority ? SCHED_FIFO : SCHED_OTHER, &param) == 0;
}

// What a user without privileges may take, which is often less than the host was granted.
static int32_t priority_limit(void)
{
    struct rlimit limit = {0, 0};
    getrlimit(RLIMIT_RTPRIO, &limit);
    return limit.rlim_cur < HIGHEST ? (int32_t)limit.rlim_cur : HIGHEST;
}

static int32_t priority_below(int32_t audio)
{
    if (audio > STEPS_BELOW) {
        return (audio < HIGHEST ? audio : HIGHEST) - STEPS_BELOW;
    }
    return audio > 1 ? 1 : 0;
}

void priority_set_below(int32_t audio)
{
    const int32_t wanted = priority_below(audio);
    const bool granted = set_priority(wanted);
    if (!granted && priority_limit() < wanted) {
        set_priority(priority_limit());
    }
}
