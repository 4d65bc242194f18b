// SPDX-License-Identifier: GPL-3.0-or-later

/// The bare engine's output, to hold a plugin's against.

#ifndef UNSING_TESTS_REFERENCE_H
#define UNSING_TESTS_REFERENCE_H

#include "controls.h"
#include "support/song.h"

/// A new song whose `backing` and `vocal` are the buses, with the latency left in. Its `mix` is
/// silent. `latency` gets that latency in frames, unless it is NULL.
Song reference_render(const Song* song, const Controls* controls, uint32_t period,
                      uint32_t* latency);

#endif
