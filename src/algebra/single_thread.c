// SPDX-License-Identifier: GPL-3.0-or-later

// Keeps any flavour of OpenBLAS to one thread. For programs only: a library must leave that choice
// to its user.
//
// As it loads, the pthread flavour starts a thread for each CPU. They would spin, map 128 MiB each,
// take the signals that the program blocks, and make the rounding depend on the number of CPUs. A
// program cannot set OPENBLAS_NUM_THREADS that early, so it has just one CPU while libraries load.

#include "algebra/algebra.h"
#include "base/system.h"

#include <cblas.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

// The loader calls the two functions below, so they can share only what is global.
static cpu_set_t allowed_cpus;
static bool is_pinned;

static void pin_to_this_cpu(void)
{
    const int cpu = sched_getcpu();
    const int failure = sched_getaffinity(0, sizeof allowed_cpus, &allowed_cpus);
    if (cpu < 0 || failure) {
        return;
    }
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)cpu, &one);
    is_pinned = sched_setaffinity(0, sizeof one, &one) == 0;
}

// The OpenMP flavour starts no thread as it loads, but maps its buffers, and retries for ever.
static void require_buffers(void)
{
    static const char message[] = "unsing: out of memory for OpenBLAS's OpenMP build\n";
    if (!memory_available((size_t)openblas_get_num_procs() * BLAS_BUFFER_BYTES)) {
        const ssize_t written = write(STDERR_FILENO, message, sizeof message - 1);
        (void)written; // There is nowhere to report a failure
        _exit(EXIT_FAILURE);
    }
}

static void before_libraries(void)
{
    if (openblas_get_parallel() == OPENBLAS_THREAD) {
        pin_to_this_cpu();
    } else if (openblas_get_parallel() == OPENBLAS_OPENMP) {
        require_buffers();
    }
}

__attribute__((used, section(".preinit_array"))) static void (*const hook)(void) = before_libraries;

__attribute__((constructor)) static void after_libraries(void)
{
    if (is_pinned) {
        sched_setaffinity(0, sizeof allowed_cpus, &allowed_cpus);
    }
    openblas_set_num_threads(1);
}
