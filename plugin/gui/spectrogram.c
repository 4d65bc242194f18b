// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/spectrogram.h"

#include <math.h>
#include <string.h>

static const float RANGE_DB = 54.0f;     ///< From dark to the loudest
static const float GLOW_DB = 12.0f;      ///< The top of that range, where colours turn pale
static const float GLOW_SHARE = 0.5f;    ///< How far the loudest cells go towards white
static const float TILT_DB = 30.0f;      ///< Lift from the lowest band to the highest
static const float QUIETEST_DB = -45.0f; ///< The brightness follows the music down to here
static const float RELEASE_DB_PER_SECOND = 2.0f;

void spectrogram_init(Spectrogram* spectrogram)
{
    for (int row = 0; row < SPECTROGRAM_HEIGHT; ++row) {
        for (int x = 0; x < SPECTROGRAM_WIDTH; ++x) {
            spectrogram->pixels[row][x] = COLOUR_PLOT;
        }
    }
    spectrogram->loudest = QUIETEST_DB;
}

/// The louder stem's level, tilted so that music looks about equally bright at all frequencies.
static float band_level(const ProtocolColumn* column, int band)
{
    const float steps = fmaxf(column->vocal[band], column->backing[band]);
    const float tilt = TILT_DB * ((float)band / UNSING_PICTURE_BANDS - 0.5f);
    return PROTOCOL_FLOOR_DB + steps / PROTOCOL_STEPS_PER_DB + tilt;
}

static Colour band_colour(const ProtocolColumn* column, int band, float loudest)
{
    const float below = loudest - band_level(column, band);
    if (below >= RANGE_DB) {
        return COLOUR_PLOT;
    }
    const float lead_db =
        (float)(column->vocal[band] - column->backing[band]) / PROTOCOL_STEPS_PER_DB;
    const float vocal_share = 1.0f / (1.0f + exp10f(-lead_db / 10.0f));
    const Colour hue = colour_blend(COLOUR_BACKING, COLOUR_VOCAL, vocal_share);
    if (below < GLOW_DB) {
        return colour_blend(hue, COLOUR_TEXT, GLOW_SHARE * (1.0f - below / GLOW_DB));
    }
    const float light = (RANGE_DB - below) / (RANGE_DB - GLOW_DB);
    return colour_blend(COLOUR_PLOT, hue, light * light);
}

static void follow_level(Spectrogram* spectrogram, const ProtocolColumn* column, float seconds)
{
    float loudest = fmaxf(QUIETEST_DB, spectrogram->loudest - RELEASE_DB_PER_SECOND * seconds);
    for (int band = 0; band < UNSING_PICTURE_BANDS; ++band) {
        loudest = fmaxf(loudest, band_level(column, band));
    }
    spectrogram->loudest = loudest;
}

/// Returns whether anything moved.
static bool scroll(Spectrogram* spectrogram, const ProtocolColumn* column, int count)
{
    Colour colours[SPECTROGRAM_HEIGHT];
    bool lit = false;
    for (int row = 0; row < SPECTROGRAM_HEIGHT; ++row) {
        colours[row] = band_colour(column, SPECTROGRAM_HEIGHT - 1 - row, spectrogram->loudest);
        lit = lit || colours[row] != COLOUR_PLOT;
    }
    if (!lit && spectrogram->lit <= 0) {
        return false;
    }
    spectrogram->lit = lit ? SPECTROGRAM_WIDTH : spectrogram->lit - count;

    const int kept = SPECTROGRAM_WIDTH - count;
    for (int row = 0; row < SPECTROGRAM_HEIGHT; ++row) {
        Colour* pixels = spectrogram->pixels[row];
        memmove(pixels, pixels + count, (size_t)kept * sizeof *pixels);
        for (int x = kept; x < SPECTROGRAM_WIDTH; ++x) {
            pixels[x] = colours[row];
        }
    }
    return true;
}

bool spectrogram_add(Spectrogram* spectrogram, const ProtocolColumn* column)
{
    const float seconds = fminf(fmaxf(column->seconds, 0.0f), SPECTROGRAM_SECONDS);
    follow_level(spectrogram, column, seconds);

    // Rounding to the nearest keeps columns of about the nominal length at one pixel each.
    spectrogram->owed += (double)seconds * PROTOCOL_COLUMNS_PER_SECOND;
    const int count = (int)fmin(floor(spectrogram->owed + 0.5), SPECTROGRAM_WIDTH);
    if (count <= 0) {
        return false;
    }
    spectrogram->owed -= count;
    return scroll(spectrogram, column, count);
}
