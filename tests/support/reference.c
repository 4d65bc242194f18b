// SPDX-License-Identifier: GPL-3.0-or-later

#include "support/reference.h"

#include <stdlib.h>

Song reference_render(const Song* song, const Controls* controls, uint32_t period,
                      uint32_t* latency)
{
    const UnsingConfig config = {song->rate, song->channels, .period = period, .offline = true};
    UnsingEngine* engine = NULL;
    if (unsing_new(&config, &engine) != UNSING_OK) {
        abort();
    }
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        unsing_set(engine, control, controls->values[control]);
    }
    const Song buses = song_silent(song->rate, song->channels, song->frames);
    unsing_process(engine, (const float* const*)song->mix, buses.backing, buses.vocal,
                   (uint32_t)song->frames);
    if (latency) {
        *latency = unsing_latency(engine);
    }
    unsing_free(engine);
    return buses;
}
