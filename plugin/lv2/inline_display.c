// SPDX-License-Identifier: GPL-3.0-or-later

#include "lv2/inline_display.h"

#include "gui/colour.h"

#include <math.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdlib.h>

enum { GREATEST_WIDTH = 1024, LEAST_HEIGHT = 24 }; // Pixels

static const float HEIGHT_PER_WIDTH = 0.4f;
static const float HEADROOM = 0.9f;  // The height of the loudest sound
static const float QUIETEST = 1e-4f; // -40 dB: the scale follows the music's power down to here
static const float RELEASE = 0.98f;  // The scale's fall in a column, which is 1.4 dB a second
static const float SILENCE = 1e-8f;  // -80 dB
static const float OLDEST_OPACITY = 0.45f;
static const float LINE_OPACITY = 0.35f;
static const uint32_t FULL_ALPHA = 0xFF000000U;

// The audio thread

static float total_power(const float bands[UNSING_PICTURE_BANDS])
{
    float power = 0.0f;
    for (uint32_t band = 0; band < UNSING_PICTURE_BANDS; ++band) {
        power += bands[band];
    }
    return power > SILENCE && isfinite(power) ? power : 0.0f;
}

// A height is a loudness, which goes about as the cube root of power, against the recent music's.
static void add_column(InlineDisplay* display, float vocal, float backing)
{
    display->loudest = fmaxf(fmaxf(vocal, backing), fmaxf(QUIETEST, RELEASE * display->loudest));
    const uint32_t column = display->columns % INLINE_COLUMNS;
    display->vocal[column] = HEADROOM * cbrtf(vocal / display->loudest);
    display->backing[column] = HEADROOM * cbrtf(backing / display->loudest);
    ++display->columns;

    if (vocal + backing > 0.0f) {
        display->to_scroll = INLINE_COLUMNS + 1;
    }
    if (display->to_scroll > 0) {
        --display->to_scroll;
        // A host that has not yet drawn is asked again only once a second.
        if (!atomic_exchange(&display->draw_queued, true) ||
            column % INLINE_COLUMNS_PER_SECOND == 0) {
            display->host->queue_draw(display->host->handle);
        }
    }
}

void inline_display_advance(InlineDisplay* display, const UnsingEngine* engine, double seconds,
                            bool enabled)
{
    if (!display->host) {
        return;
    }
    display->columns_due += seconds * INLINE_COLUMNS_PER_SECOND;
    const uint32_t count = (uint32_t)fmin(display->columns_due, INLINE_COLUMNS);
    display->columns_due -= floor(display->columns_due);
    if (count == 0) {
        return;
    }
    UnsingPicture picture;
    unsing_picture(engine, &picture);
    const float vocal = enabled ? total_power(picture.vocal) : 0.0f;
    const float backing = enabled ? total_power(picture.backing) : 0.0f;
    for (uint32_t i = 0; i < count; ++i) {
        add_column(display, vocal, backing);
    }
}

// The GUI's thread

// The mean of the heights near `position`, in columns from the oldest, under a triangular window.
static float smoothed(const _Atomic float ring[INLINE_COLUMNS], uint32_t oldest, float position,
                      float reach)
{
    float sum = 0.0f;
    float weights = 0.0f;
    const uint32_t end = (uint32_t)fminf(position + reach + 1.0f, INLINE_COLUMNS);
    for (uint32_t i = (uint32_t)fmaxf(position - reach, 0.0f); i < end; ++i) {
        const float weight = fmaxf(reach - fabsf((float)i - position), 0.0f);
        sum += weight * ring[(oldest + i) % INLINE_COLUMNS];
        weights += weight;
    }
    return sum / weights;
}

// Draws a bar of `length` pixels, in the `room` from `start` on. `step` leads away from the line.
static void draw_bar(uint32_t* start, ptrdiff_t step, int room, float length, Colour colour,
                     float opacity)
{
    for (int i = 0; i < room; ++i) {
        const float cover = fminf(fmaxf(length - (float)i, i == 0 ? LINE_OPACITY : 0.0f), 1.0f);
        start[i * step] = FULL_ALPHA | colour_blend(COLOUR_PLOT, colour, opacity * cover);
    }
}

static void draw(const InlineDisplay* display, const InlineImage* image)
{
    const uint32_t oldest = display->columns;
    const int above = image->height / 2;
    const int below = image->height - above;
    const float columns_per_pixel = (float)(INLINE_COLUMNS - 1) / (float)image->width;
    const float reach = 3.0f + columns_per_pixel; // Wider than a pixel, so that nothing flickers
    for (int x = 0; x < image->width; ++x) {
        const float position = ((float)x + 0.5f) * columns_per_pixel;
        const float opacity = OLDEST_OPACITY + (1.0f - OLDEST_OPACITY) * position / INLINE_COLUMNS;
        uint32_t* line = image->pixels + (ptrdiff_t)above * image->width + x;
        draw_bar(line - image->width, -image->width, above,
                 (float)above * smoothed(display->vocal, oldest, position, reach), COLOUR_VOCAL,
                 opacity);
        draw_bar(line, image->width, below,
                 (float)below * smoothed(display->backing, oldest, position, reach), COLOUR_BACKING,
                 opacity);
    }
}

const InlineImage* inline_display_render(InlineDisplay* display, uint32_t width,
                                         uint32_t greatest_height)
{
    const int columns = width < GREATEST_WIDTH ? (int)width : GREATEST_WIDTH;
    const int rows =
        (int)fminf(fmaxf(HEIGHT_PER_WIDTH * (float)columns, LEAST_HEIGHT), (float)greatest_height);
    if (!display->host || columns == 0 || rows < 2) {
        return NULL;
    }
    InlineImage* image = &display->image;
    if (!image->pixels || columns != image->width || rows != image->height) {
        free(image->pixels);
        const size_t stride = (size_t)columns * sizeof(uint32_t);
        *image = (InlineImage){malloc(stride * (size_t)rows), columns, rows, (int)stride};
    }
    if (!image->pixels) {
        return NULL;
    }
    display->draw_queued = false;
    draw(display, image);
    return image;
}

void inline_display_destroy(InlineDisplay* display)
{
    free(display->image.pixels);
}
