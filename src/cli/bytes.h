// SPDX-License-Identifier: GPL-3.0-or-later

/// Runs of bytes, and whole numbers as file formats store them.

#ifndef UNSING_CLI_BYTES_H
#define UNSING_CLI_BYTES_H

#include <stddef.h>
#include <stdint.h>

/// Starts as all zeros.
typedef struct {
    uint8_t* bytes; ///< From malloc()
    size_t size;
} Blob;

/// Adds `size` zeros and returns them, or NULL if they are none or too many.
uint8_t* blob_grow(Blob* blob, size_t size);

typedef enum { LITTLE_END, BIG_END } ByteOrder;

/// Reads a number of `size` bytes, at most 8.
static inline uint64_t bytes_get(const uint8_t* bytes, size_t size, ByteOrder order)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; ++i) {
        value = value << 8U | bytes[order == BIG_END ? i : size - 1 - i];
    }
    return value;
}

/// Writes the low `size` bytes of `value`.
static inline void bytes_put(uint8_t* bytes, size_t size, ByteOrder order, uint64_t value)
{
    for (size_t i = 0; i < size; ++i, value >>= 8U) {
        bytes[order == BIG_END ? size - 1 - i : i] = (uint8_t)value;
    }
}

#endif
