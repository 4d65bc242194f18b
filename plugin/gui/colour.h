// SPDX-License-Identifier: GPL-3.0-or-later

/// The colours, for the window and for the inline display, which has no graphics library.

#ifndef UNSING_GUI_COLOUR_H
#define UNSING_GUI_COLOUR_H

#include <stdint.h>

typedef uint32_t Colour; ///< 0xRRGGBB, in sRGB

/// Orange and blue mean vocal and backing, and nothing else does.
enum {
    COLOUR_VOCAL = 0xFF9A26,
    COLOUR_BACKING = 0x3591F5,
    COLOUR_ACCENT = 0xD5DCE6, ///< Controls that belong to neither stem
    COLOUR_WARNING = 0xFF6B7D,
    COLOUR_ALERT = 0x8F1D30, ///< Behind a warning

    COLOUR_PLOT = 0x07090D,
    COLOUR_WELL = 0x0F1217,
    COLOUR_WINDOW = 0x14171D,
    COLOUR_CARD = 0x1F242C,
    COLOUR_LINE = 0x303742,
    COLOUR_RAISED = 0x434C5A,

    COLOUR_TEXT = 0xF0F3F7,
    COLOUR_LABEL = 0xB4BDCA,
    COLOUR_FAINT = 0x8792A2,
};

/// From `from` at 0 to `to` at 1.
static inline Colour colour_blend(Colour from, Colour to, float share)
{
    const uint32_t weight = (uint32_t)(share * 256.0f);
    const uint32_t outer = (from & 0xFF00FFU) * (256 - weight) + (to & 0xFF00FFU) * weight;
    const uint32_t green = (from & 0x00FF00U) * (256 - weight) + (to & 0x00FF00U) * weight;
    return ((outer & 0xFF00FF00U) | (green & 0x00FF0000U)) >> 8U;
}

#endif
