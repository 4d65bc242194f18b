// SPDX-License-Identifier: GPL-3.0-or-later

/// Makes the columns that feed the GUI's spectrogram and meters, for any plugin format. It belongs
/// to the audio thread, and does no work unless a GUI keeps asking.

#ifndef UNSING_PLUGIN_ANALYSER_H
#define UNSING_PLUGIN_ANALYSER_H

#include "unsing.h"

enum {
    ANALYSER_WATCH_SECONDS = 2,
    COLUMNS_PER_SECOND = 50, ///< Fewer if the host's blocks are longer than that
    COLUMN_FLOOR_DB = -120,  ///< What level 0 stands for
    COLUMN_STEPS_PER_DB = 2,
};

/// Plain data, which may be copied to another thread or process.
typedef struct {
    float rate;         ///< Hz, for hosts that do not tell the GUI
    float latency;      ///< Frames, for hosts that do not pass that port on
    float seconds;      ///< Audio since the last column
    float backing_peak; ///< The largest magnitude on the first bus since the last column
    float vocal_peak;   ///< The same on the second bus
    float recognition;  ///< As unsing_recognition()
    uint8_t vocal[UNSING_PICTURE_BANDS];   ///< Levels, in steps above the floor
    uint8_t backing[UNSING_PICTURE_BANDS]; ///< Likewise
} Column;

/// Starts as all zeros but for the rate.
typedef struct {
    double rate;        ///< Hz. It may be set between blocks
    double watched;     ///< Seconds for which columns are still wanted
    double unreported;  ///< Seconds since the last column
    double columns_due; ///< Less than one, between blocks
    UnsingPeaks peaks;  ///< Since the last column
} Analyser;

/// Asks for columns during the next ANALYSER_WATCH_SECONDS of audio. A GUI repeats this while it
/// shows, so one that is closed or has crashed costs nothing.
UNSING_REALTIME void analyser_watch(Analyser* analyser);

/// The peaks for unsing_process_metered() to raise, or NULL if nobody is watching.
UNSING_REALTIME UnsingPeaks* analyser_peaks(Analyser* analyser);

/// Counts a block that was processed. Returns whether a column is due.
UNSING_REALTIME bool analyser_advance(Analyser* analyser, uint32_t frames);

/// All that was played since the last column that was taken.
UNSING_REALTIME Column analyser_take_column(Analyser* analyser, const UnsingEngine* engine);

#endif
