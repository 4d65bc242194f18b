// SPDX-License-Identifier: GPL-3.0-or-later

#include "reporter.h"

#include <lv2/atom/util.h>

#include <math.h>

typedef struct {
    LV2_Atom_Event event;
    ProtocolColumn column;
} ColumnEvent;

Reporter reporter_initial(const LV2_URID_Map* map)
{
    Reporter reporter = {0};
    if (map) {
        reporter.sequence_type = map->map(map->handle, LV2_ATOM__Sequence);
        reporter.watch_type = map->map(map->handle, PROTOCOL_WATCH_URI);
        reporter.column_type = map->map(map->handle, PROTOCOL_COLUMN_URI);
    }
    return reporter;
}

UnsingPeaks* reporter_read_requests(Reporter* reporter, const LV2_Atom_Sequence* control)
{
    if (control && reporter->watch_type) {
        LV2_ATOM_SEQUENCE_FOREACH(control, event)
        {
            if (event->body.type == reporter->watch_type) {
                reporter->watched = PROTOCOL_WATCH_SECONDS;
            }
        }
    }
    return reporter->watched > 0.0 ? &reporter->peaks : NULL;
}

static uint8_t level_of(float power)
{
    if (!(power > 0.0f)) {
        return 0;
    }
    const float steps = (10.0f * log10f(power) - PROTOCOL_FLOOR_DB) * PROTOCOL_STEPS_PER_DB;
    return (uint8_t)fminf(fmaxf(steps + 0.5f, 0.0f), UINT8_MAX);
}

static ProtocolColumn take_column(Reporter* reporter, const UnsingEngine* engine)
{
    ProtocolColumn column = {
        .rate = (float)reporter->rate,
        .latency = (float)unsing_latency(engine),
        .seconds = (float)reporter->unreported,
        .backing_peak = reporter->peaks.backing,
        .vocal_peak = reporter->peaks.vocal,
    };
    UnsingPicture picture;
    unsing_picture(engine, &picture);
    for (uint32_t band = 0; band < UNSING_PICTURE_BANDS; ++band) {
        column.vocal[band] = level_of(picture.vocal[band]);
        column.backing[band] = level_of(picture.backing[band]);
    }
    reporter->unreported = 0.0;
    reporter->peaks = (UnsingPeaks){0.0f, 0.0f};
    return column;
}

static bool column_due(Reporter* reporter, uint32_t frames)
{
    if (reporter->watched <= 0.0) {
        return false;
    }
    const double seconds = frames / reporter->rate;
    reporter->watched -= seconds;
    reporter->unreported += seconds;
    reporter->columns_due += seconds * PROTOCOL_COLUMNS_PER_SECOND;
    const bool due = reporter->columns_due >= 1.0;
    reporter->columns_due -= floor(reporter->columns_due);
    return due;
}

void reporter_notify(Reporter* reporter, const UnsingEngine* engine, uint32_t frames,
                     LV2_Atom_Sequence* notify)
{
    const bool due = column_due(reporter, frames);
    if (!notify || notify->atom.size < sizeof(LV2_Atom_Sequence_Body)) {
        return;
    }
    const uint32_t capacity = notify->atom.size; // The host leaves it there
    *notify =
        (LV2_Atom_Sequence){{sizeof(LV2_Atom_Sequence_Body), reporter->sequence_type}, {0, 0}};
    if (due && capacity >= sizeof(LV2_Atom_Sequence) + sizeof(ColumnEvent)) {
        const ColumnEvent message = {
            .event = {.time.frames = 0, .body = {sizeof(ProtocolColumn), reporter->column_type}},
            .column = take_column(reporter, engine),
        };
        lv2_atom_sequence_append_event(notify, capacity, &message.event);
    }
}
