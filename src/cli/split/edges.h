// SPDX-License-Identifier: GPL-3.0-or-later

/// Makes the stems of consecutive tracks join without a click, whatever the separator does.
///
/// Two tracks that are separated apart cannot agree on the vocal at their join, but they do agree
/// on the mix. So near an edge the vocal is faded to a share of the mix's change since that edge.
/// Both vocals then meet at 0 and both backings at the mix, and neither has a step.

#ifndef UNSING_CLI_EDGES_H
#define UNSING_CLI_EDGES_H

#include <stddef.h>
#include <stdint.h>

#define EDGE_SECONDS 0.005

/// Changes the `frames` frames of one channel that lie next to an edge, unless the mix is silent
/// there. The pointers are to the outermost frame, and `step` leads inward: 1 or -1.
void edge_smooth(const float* mix, float* vocal, ptrdiff_t step, uint32_t frames);

#endif
