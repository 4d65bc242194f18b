// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/model.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the weights are stored little-endian");

// The assembler includes each file as it is, by its path from the project's root.
#define EMBED(mode)                                                                                \
    __asm__(".pushsection .rodata\n"                                                               \
            ".balign 64\n"                                                                         \
            ".globl " #mode "_start, " #mode "_end\n"                                              \
            ".hidden " #mode "_start, " #mode "_end\n" #mode "_start:\n"                           \
            ".incbin \"src/voice/network/weights/" #mode ".bin\"\n" #mode "_end:\n"                \
            ".popsection");                                                                        \
    extern const Weight mode##_start[];                                                            \
    extern const Weight mode##_end[]

EMBED(live);
EMBED(balanced);
EMBED(studio);

static Weights between(const Weight* start, const Weight* end)
{
    return (Weights){start, ((uintptr_t)end - (uintptr_t)start) / sizeof(Weight)};
}

Weights weights_for(UnsingMode mode)
{
    if (mode == UNSING_LIVE) {
        return between(live_start, live_end);
    }
    return mode == UNSING_STUDIO ? between(studio_start, studio_end)
                                 : between(balanced_start, balanced_end);
}
