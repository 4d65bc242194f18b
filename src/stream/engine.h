// SPDX-License-Identifier: GPL-3.0-or-later

/// What a plugin format needs of the engine beyond unsing.h.

#ifndef UNSING_STREAM_ENGINE_H
#define UNSING_STREAM_ENGINE_H

#include "controls.h"

/// The period to assume for a host that states only the `longest` block that it may send, in
/// frames. A very long one is the size of its buffers, says nothing of its timing, and gives 0.
UNSING_REALTIME uint32_t engine_period_from_block(double rate, double longest);

/// What unsing_latency() gives with these controls, for an engine with a worker whose config states
/// no period. It needs no engine, so any thread may ask at any time.
UNSING_REALTIME uint32_t engine_latency_for(const Controls* controls, double rate);

#endif
