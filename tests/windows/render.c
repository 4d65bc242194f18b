// SPDX-License-Identifier: GPL-3.0-or-later

/// Renders through the stereo LV2 plugin, on Windows or on Linux, with its controls as they come
/// but for the mode and the live delay. Several instances run at once, each on its own thread and
/// in other blocks.

#include "base/system.h"
#include "lv2/offer.h"
#include "lv2/ports.h"

#include <stdio.h>
#include <stdlib.h>

static const char USAGE[] =
    "usage: render BINARY INPUT OUTPUT MODE LIVE_DELAY BLOCK...\n"
    "INPUT has two channels of floats at 48 kHz, one after the other. OUTPUT gets the backing's\n"
    "and the vocal's, for each BLOCK. It prints the latency and the CPU seconds.\n";

enum { RATE = 48000, CHANNELS = 2, MAX_FRAMES = 60 * RATE, MAX_INSTANCES = 4, FIRST_BLOCK = 6 };

typedef void (*Function)(void);

#ifdef _WIN32

#include <windows.h>

static Function load(const char* binary, const char* name)
{
    return (Function)GetProcAddress(LoadLibraryA(binary), name);
}

static double cpu_seconds(void)
{
    FILETIME unused, kernel, user;
    GetProcessTimes(GetCurrentProcess(), &unused, &unused, &kernel, &user);
    return 1e-7 * ((double)kernel.dwLowDateTime + user.dwLowDateTime);
}

#else

#include <dlfcn.h>
#include <time.h>

static Function load(const char* binary, const char* name)
{
    return __extension__(Function) dlsym(dlopen(binary, RTLD_NOW), name);
}

static double cpu_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

#endif

typedef struct {
    const LV2_Descriptor* plugin;
    float* input;
    float* output;
    uint32_t frames;
    uint32_t block;
    float mode;
    float live_delay;
    float latency;
    LV2_Handle handle;
    Thread thread;
} Instance;

static void* render(void* argument)
{
    Instance* instance = argument;
    const LV2_Descriptor* plugin = instance->plugin;
    const Variant* variant = variant_find(plugin->URI);
    plugin->connect_port(instance->handle, port_index(variant, PORT_MODE), &instance->mode);
    plugin->connect_port(instance->handle, port_index(variant, PORT_LIVE_DELAY),
                         &instance->live_delay);
    plugin->connect_port(instance->handle, port_index(variant, PORT_LATENCY), &instance->latency);
    plugin->activate(instance->handle);
    for (uint32_t done = 0; done < instance->frames; done += instance->block) {
        for (uint32_t port = 0; port < audio_port_count(variant); ++port) {
            float* samples = port < CHANNELS
                                 ? instance->input + port * instance->frames
                                 : instance->output + (port - CHANNELS) * instance->frames;
            plugin->connect_port(instance->handle, port, samples + done);
        }
        const uint32_t left = instance->frames - done;
        plugin->run(instance->handle, left < instance->block ? left : instance->block);
    }
    return NULL;
}

static void require(bool condition, const char* message)
{
    if (!condition) {
        fputs(message, stderr);
        exit(EXIT_FAILURE);
    }
}

int main(int argc, char** argv)
{
    const int count = argc - FIRST_BLOCK;
    require(count >= 1 && count <= MAX_INSTANCES, USAGE);
    const LV2_Descriptor_Function describe =
        (LV2_Descriptor_Function)load(argv[1], "lv2_descriptor");
    FILE* source = fopen(argv[2], "rb");
    FILE* target = fopen(argv[3], "wb");
    require(describe && source && target, "cannot open the files\n");
    static float input[CHANNELS * MAX_FRAMES];
    const size_t frames = fread(input, CHANNELS * sizeof(float), MAX_FRAMES, source);

    fputs("loaded\n", stderr); // If the program hangs, this tells the plugin from wine's start
    fflush(stderr);

    Arena arena = {0};
    Offer offer;
    offer_init(&offer);
    const LV2_Descriptor* plugin = describe(1);
    Instance instances[MAX_INSTANCES];
    for (int i = 0; i < count; ++i) {
        instances[i] = (Instance){
            .plugin = plugin,
            .input = input,
            .output = arena_cleared(&arena, frames * 2 * CHANNELS),
            .frames = (uint32_t)frames,
            .block = (uint32_t)strtoul(argv[FIRST_BLOCK + i], NULL, 10),
            .mode = strtof(argv[4], NULL),
            .live_delay = strtof(argv[5], NULL),
            .handle = plugin->instantiate(plugin, RATE, "", offer.list),
        };
        require(instances[i].handle && !arena.failed, "cannot instantiate\n");
    }

    const double start = cpu_seconds();
    for (int i = 0; i < count; ++i) {
        require(thread_start(&instances[i].thread, render, &instances[i]), "no thread\n");
    }
    for (int i = 0; i < count; ++i) {
        thread_join(instances[i].thread);
    }
    printf("%.0f %.3f\n", (double)instances[0].latency, cpu_seconds() - start);

    for (int i = 0; i < count; ++i) {
        plugin->cleanup(instances[i].handle);
        fwrite(instances[i].output, sizeof(float) * 2 * CHANNELS, frames, target);
    }
    arena_destroy(&arena);
    offer_destroy(&offer);
    return fclose(source) == 0 && fclose(target) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
