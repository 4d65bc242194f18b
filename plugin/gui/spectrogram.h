// SPDX-License-Identifier: GPL-3.0-or-later

/// The last seconds of the split as pixels: hue says which stem has a cell, and brightness how loud
/// it is against the recent music.

#ifndef UNSING_GUI_SPECTROGRAM_H
#define UNSING_GUI_SPECTROGRAM_H

#include "gui/theme.h"
#include "protocol.h"

enum {
    SPECTROGRAM_SECONDS = 8,
    SPECTROGRAM_WIDTH = SPECTROGRAM_SECONDS * PROTOCOL_COLUMNS_PER_SECOND,
    SPECTROGRAM_HEIGHT = UNSING_PICTURE_BANDS,
};

typedef struct {
    Colour pixels[SPECTROGRAM_HEIGHT][SPECTROGRAM_WIDTH]; ///< Highest band and oldest column first
    double owed;   ///< The part of a column that is still to be scrolled
    float loudest; ///< dB; the level shown at full brightness
    int lit;       ///< Columns to go until all is dark, if only silence follows
} Spectrogram;

/// For a spectrogram of all zeros.
void spectrogram_init(Spectrogram* spectrogram);

/// Scrolls by the column's duration. Returns whether the picture changed.
bool spectrogram_add(Spectrogram* spectrogram, const ProtocolColumn* column);

#endif
