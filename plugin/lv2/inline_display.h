// SPDX-License-Identifier: GPL-3.0-or-later

/// The small picture in Ardour's mixer strip and on Carla's canvas: the last seconds of the vocal's
/// level above a line, and of the backing's below it.
///
/// The audio thread records the levels, and the host's GUI thread draws them at the same time.

#ifndef UNSING_LV2_INLINE_DISPLAY_H
#define UNSING_LV2_INLINE_DISPLAY_H

#include "unsing.h"

#include <lv2/core/lv2.h>

// The extension is Ardour's own, and LV2 has no header for it.

#define INLINE_DISPLAY_URI "http://harrisonconsoles.com/lv2/inlinedisplay"
#define INLINE_DISPLAY_QUEUE_DRAW_URI INLINE_DISPLAY_URI "#queue_draw"
#define INLINE_DISPLAY_INTERFACE_URI INLINE_DISPLAY_URI "#interface"

/// The host's feature, by which run() asks to be drawn again.
typedef struct {
    void* handle;
    void (*queue_draw)(void* handle);
} InlineHost;

typedef struct {
    uint32_t* pixels; ///< 0xAARRGGBB, from the top left
    int width, height;
    int stride; ///< Bytes from one row to the next
} InlineImage;

/// The plugin's extension data.
typedef struct {
    const InlineImage* (*render)(LV2_Handle handle, uint32_t width, uint32_t greatest_height);
} InlineInterface;

enum { INLINE_COLUMNS_PER_SECOND = 16, INLINE_COLUMNS = 8 * INLINE_COLUMNS_PER_SECOND };

/// Starts as all zeros but for `host`.
typedef struct {
    const InlineHost* host; ///< Borrowed. If it is NULL, nothing is recorded or drawn

    // Written by the audio thread, and read by the GUI's.
    _Atomic float vocal[INLINE_COLUMNS]; ///< A ring of heights, from 0 to 1
    _Atomic float backing[INLINE_COLUMNS];
    _Atomic uint32_t columns; ///< How many have been written
    _Atomic bool draw_queued; ///< Until the GUI's thread draws

    // The audio thread's.
    double columns_due; ///< Less than one, between blocks
    float loudest;      ///< The power that fills half of the picture
    uint32_t to_scroll; ///< Columns until the last sound has left the picture

    InlineImage image; ///< The GUI thread's
} InlineDisplay;

/// Records a block of `seconds` that the engine has played, which counts as silence unless
/// `enabled`. It asks the host to draw if the picture has changed.
UNSING_REALTIME void inline_display_advance(InlineDisplay* display, const UnsingEngine* engine,
                                            double seconds, bool enabled);

/// The picture, which is valid until the next call, or NULL if there is no room or no memory for
/// it.
const InlineImage* inline_display_render(InlineDisplay* display, uint32_t width,
                                         uint32_t greatest_height);

void inline_display_destroy(InlineDisplay* display);

#endif
