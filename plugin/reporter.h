// SPDX-License-Identifier: GPL-3.0-or-later

/// The plugin's side of protocol.h: columns for the GUI, while it asks for them.

#ifndef UNSING_PLUGIN_REPORTER_H
#define UNSING_PLUGIN_REPORTER_H

#include "protocol.h"

#include <lv2/atom/atom.h>
#include <lv2/urid/urid.h>

typedef struct {
    LV2_URID sequence_type; ///< These three are 0 without a map, and then nothing is reported
    LV2_URID watch_type;
    LV2_URID column_type;
    double rate;        ///< Hz. It may be set between runs
    double watched;     ///< Seconds for which columns are still wanted
    double unreported;  ///< Seconds since the last column
    double columns_due; ///< Columns that are due
    UnsingPeaks peaks;  ///< Since the last column
} Reporter;

/// `map` may be NULL.
Reporter reporter_initial(const LV2_URID_Map* map);

/// Reads the `control` port, which may be NULL, before a run. Returns the peaks for that run to
/// raise, or NULL if nobody is watching.
UNSING_REALTIME UnsingPeaks* reporter_read_requests(Reporter* reporter,
                                                    const LV2_Atom_Sequence* control);

/// Fills the `notify` port, which may be NULL, after a run of `frames`.
UNSING_REALTIME void reporter_notify(Reporter* reporter, const UnsingEngine* engine,
                                     uint32_t frames, LV2_Atom_Sequence* notify);

#endif
