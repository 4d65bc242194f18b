// SPDX-License-Identifier: GPL-3.0-or-later

#include "analyser.h"

#include <math.h>
#include <stddef.h>

void analyser_watch(Analyser* analyser)
{
    analyser->watched = ANALYSER_WATCH_SECONDS;
}

UnsingPeaks* analyser_peaks(Analyser* analyser)
{
    return analyser->watched > 0.0 ? &analyser->peaks : NULL;
}

bool analyser_advance(Analyser* analyser, uint32_t frames)
{
    if (analyser->watched <= 0.0) {
        return false;
    }
    const double seconds = frames / analyser->rate;
    analyser->watched -= seconds;
    analyser->unreported += seconds;
    analyser->columns_due += seconds * COLUMNS_PER_SECOND;
    const bool due = analyser->columns_due >= 1.0;
    analyser->columns_due -= floor(analyser->columns_due);
    return due;
}

static uint8_t level_of(float power)
{
    if (!(power > 0.0f)) {
        return 0;
    }
    const float steps = (10.0f * log10f(power) - COLUMN_FLOOR_DB) * COLUMN_STEPS_PER_DB;
    return (uint8_t)fminf(fmaxf(steps + 0.5f, 0.0f), UINT8_MAX);
}

Column analyser_take_column(Analyser* analyser, const UnsingEngine* engine)
{
    Column column = {
        .rate = (float)analyser->rate,
        .latency = (float)unsing_latency(engine),
        .seconds = (float)analyser->unreported,
        .backing_peak = analyser->peaks.backing,
        .vocal_peak = analyser->peaks.vocal,
        .recognition = unsing_recognition(engine),
    };
    UnsingPicture picture;
    unsing_picture(engine, &picture);
    for (uint32_t band = 0; band < UNSING_PICTURE_BANDS; ++band) {
        column.vocal[band] = level_of(picture.vocal[band]);
        column.backing[band] = level_of(picture.backing[band]);
    }
    analyser->unreported = 0.0;
    analyser->peaks = (UnsingPeaks){0.0f, 0.0f};
    return column;
}
