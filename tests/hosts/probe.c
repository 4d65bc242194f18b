// SPDX-License-Identifier: GPL-3.0-or-later

/// For LD_PRELOAD in a host on lilv that has one instance of the plugin. It changes nothing, and
/// appends a line to the file $PROBE_LOG for each run(), which probe.py reads.

#include "lv2/ports.h"

#include <lilv/lilv.h>

#include <dlfcn.h>
#include <fcntl.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

// A preloaded library has no other place for its state.
static const LV2_Descriptor* real;
static LV2_Descriptor watched;
static const Variant* variant;
static const float* input;
static const float* ports[PORT_COUNT];
static int log_file;

// The plugin reads its thread's CPU clock before and after each solve, for the `load` port.
static _Thread_local uint32_t own_readings;
static _Atomic uint32_t all_readings;

LV2_SYMBOL_EXPORT int clock_gettime(clockid_t clock_id, struct timespec* tp)
{
    if (clock_id == CLOCK_THREAD_CPUTIME_ID) {
        ++own_readings;
        ++all_readings;
    }
    return (int)syscall(SYS_clock_gettime, clock_id, tp);
}

static void connect_port(LV2_Handle handle, uint32_t index, void* data)
{
    if (index == 0) {
        input = data;
    } else if (index >= audio_port_count(variant)) {
        ports[index - audio_port_count(variant)] = data;
    }
    real->connect_port(handle, index, data);
}

static void run(LV2_Handle handle, uint32_t frames)
{
    uint32_t silent = 0;
    while (silent < frames && input[silent] == 0.0f) {
        ++silent;
    }
    struct sched_param param = {0};
    sched_getparam(0, &param);
    const uint32_t before = own_readings;
    real->run(handle, frames);
    dprintf(log_file, "run %u %u %d %u %u %.0f %.0f %.0f\n", frames, silent, param.sched_priority,
            (own_readings - before) / 2, all_readings / 2, (double)*ports[PORT_FREEWHEEL],
            (double)*ports[PORT_LATE], (double)*ports[PORT_LATENCY]);
}

// By name, since a host may have loaded lilv where RTLD_NEXT does not look.
LV2_SYMBOL_EXPORT LilvInstance* lilv_plugin_instantiate(const LilvPlugin* plugin,
                                                        double sample_rate,
                                                        const LV2_Feature* const* features)
{
    LilvInstance* (*instantiate)(const LilvPlugin*, double, const LV2_Feature* const*) = NULL;
    void* symbol = dlsym(dlopen("liblilv-0.so.0", RTLD_NOW), "lilv_plugin_instantiate");
    memcpy(&instantiate, &symbol, sizeof(instantiate));
    LilvInstance* instance = instantiate(plugin, sample_rate, features);
    const char* path = getenv("PROBE_LOG");
    if (instance && path && variant_find(instance->lv2_descriptor->URI)) {
        log_file = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0644);
        real = instance->lv2_descriptor;
        variant = variant_find(real->URI);
        watched = *real;
        watched.connect_port = connect_port;
        watched.run = run;
        instance->lv2_descriptor = &watched;
    }
    return instance;
}
