// SPDX-License-Identifier: GPL-3.0-or-later

/// A user's program, built against the installed library: raw mono floats at 48 kHz in, and the
/// vocal out, with its delay removed and so its end missing.

#include <unsing.h>
#include <unsing_algebra.h>

#include <stdio.h>

int main(void)
{
    const UnsingConfig config = {.rate = 48000, .channels = 1, .offline = true};
    UnsingEngine* engine = NULL;
    const UnsingStatus status = unsing_new(&config, &engine);
    if (status != UNSING_OK) {
        fprintf(stderr, "%s\n", unsing_status_text(status));
        return 1;
    }
    float mix = 0;
    float backing = 0;
    float vocal = 0;
    for (uint32_t done = 0; fread(&mix, sizeof mix, 1, stdin) == 1; ++done) {
        unsing_process(engine, &(const float*){&mix}, &(float*){&backing}, &(float*){&vocal}, 1);
        if (done >= unsing_latency(engine)) {
            fwrite(&vocal, sizeof vocal, 1, stdout);
        }
    }
    unsing_free(engine);
    return 0;
}
