// SPDX-License-Identifier: GPL-3.0-or-later

/// Instantiation when memory or threads are short.

#include "lv2/guard.h"
#include "lv2/imports.h"
#include "lv2/take.h"
#include "support/process.h"

#include <errno.h>
#include <lv2/log/log.h>
#include <pthread.h>
#include <stdio.h>

static LV2_Descriptor plugin;
static char logged[256];
static bool refuse_threads;

__attribute__((format(printf, 3, 0))) static int log_text(LV2_Log_Handle handle, LV2_URID type,
                                                          const char* format, va_list arguments)
{
    (void)handle;
    (void)type;
    return vsnprintf(logged, sizeof(logged), format, arguments);
}

// Without lilv, whose own allocations are not the subject.
static bool comes_and_goes(void)
{
    LV2_Log_Log log = {NULL, NULL, log_text};
    const LV2_Feature feature = {LV2_LOG__log, &log};
    const LV2_Feature* const features[] = {&feature, NULL};
    logged[0] = '\0';
    LV2_Handle instance = plugin.instantiate(&plugin, 16000.0, HOST_BUNDLE, features);
    if (instance) {
        plugin.cleanup(instance);
    }
    return instance != NULL;
}

static void each_failed_allocation_fails_cleanly(void** state)
{
    (void)state;
    int64_t granted = 0;
    for (guard_ration_memory(0); !comes_and_goes(); guard_ration_memory(++granted)) {
        assert_string_equal(logged, "Unsing Stereo + Vocal Out: out of memory\n");
        assert_int_equal(guard_live_blocks(), 0);
    }
    guard_ration_memory(-1);
    assert_at_least(granted, 20);
    assert_int_equal(guard_live_blocks(), 0);
}

static void so_does_a_thread_that_cannot_start(void** state)
{
    (void)state;
    refuse_threads = true;
    assert_false(comes_and_goes());
    refuse_threads = false;
    assert_string_equal(logged, "Unsing Stereo + Vocal Out: cannot start a thread\n");
    assert_int_equal(guard_live_blocks(), 0);
}

static void a_full_address_space_neither_crashes_nor_hangs(void** state)
{
    (void)state;
    assert_true(process_least_room(comes_and_goes, (size_t)192 << 10U, (size_t)96 << 20U) > 0);
}

static int our_pthread_create(pthread_t* thread, const pthread_attr_t* attributes,
                              void* (*start)(void*), void* argument)
{
    return refuse_threads ? EAGAIN : pthread_create(thread, attributes, start, argument);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_address_space_neither_crashes_nor_hangs),
        cmocka_unit_test(each_failed_allocation_fails_cleanly),
        cmocka_unit_test(so_does_a_thread_that_cannot_start),
    };
    guard_install();
    REPLACE_IMPORT(pthread_create, our_pthread_create);
    Host* host = host_new(&(HostConfig){.rate = 16000.0, .channels = 2});
    plugin = *lilv_instance_get_descriptor(host->instance);
    host_free(host);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
