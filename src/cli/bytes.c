// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/bytes.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_BLOB_BYTES = 64 << 20 }; ///< Room for any cover art, but not for a wild size

uint8_t* blob_grow(Blob* blob, size_t size)
{
    if (size == 0 || size > MOST_BLOB_BYTES - blob->size) {
        return NULL;
    }
    uint8_t* const bytes = realloc(blob->bytes, blob->size + size);
    if (!bytes) {
        return NULL;
    }
    blob->bytes = bytes;
    blob->size += size;
    return memset(bytes + blob->size - size, 0, size);
}
