// SPDX-License-Identifier: GPL-3.0-or-later

/// The split as a PNG: a spectrogram in which colour tells vocal from backing, above their levels.

#ifndef UNSING_CLI_PLOT_H
#define UNSING_CLI_PLOT_H

#include "cli/plot/spectrogram.h"
#include "cli/system/outfile.h"

/// Finishes the spectrogram, which must hold some audio, and draws it. Reports a failure.
bool plot_write(OutFile* file, Spectrogram* spectrogram, const char* title);

#endif
