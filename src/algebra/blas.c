// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/algebra.h"
#include "base/system.h"

#include <cblas.h>
#include <pthread.h>

// Shared by all callers, because it guards what they share: the serial OpenBLAS hands out its work
// buffers from a table with no lock, and two threads in it silently get wrong results.
// With any flavour, one caller at a time also needs only one buffer.
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool has_buffer;

// OpenBLAS maps 128 MiB on first use, and retries for ever if it cannot. So check for the memory,
// and have it take the buffer at once; it keeps it from then on.
static bool claim_buffer(void)
{
    if (!memory_available(BLAS_BUFFER_BYTES)) {
        return false;
    }
    const float one[2] = {1.0f, 0.0f};
    float product[2] = {0.0f, 0.0f};
    cblas_cherk(CblasColMajor, CblasLower, CblasNoTrans, 1, 1, 1.0f, one, 1, 0.0f, product, 1);
    return true;
}

bool blas_lock(void)
{
    pthread_mutex_lock(&lock);
    has_buffer = has_buffer || claim_buffer();
    const bool ready = has_buffer;
    if (!ready) {
        pthread_mutex_unlock(&lock);
    }
    return ready;
}

void blas_unlock(void)
{
    pthread_mutex_unlock(&lock);
}
