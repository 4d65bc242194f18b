// SPDX-License-Identifier: GPL-3.0-or-later

#include "algebra/room.h"

#include <sys/mman.h>

bool room_for(size_t bytes)
{
    void* room = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return room != MAP_FAILED && munmap(room, bytes) == 0;
}
