// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/memory.h"

#include <sys/mman.h>

bool memory_available(size_t bytes)
{
    void* block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return block != MAP_FAILED && munmap(block, bytes) == 0;
}
