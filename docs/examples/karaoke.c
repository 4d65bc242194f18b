// SPDX-License-Identifier: GPL-3.0-or-later

// Takes the voice out of raw mono 32-bit float audio at 48 kHz, from standard input to output.

#include <unsing.h>

#include <stdio.h>

enum { BLOCK = 1024 };

// Writes the backing of one block, but for the first `*skip` frames.
static void process(UnsingEngine* engine, const float* input, uint32_t frames, uint32_t* skip)
{
    float backing[BLOCK];
    float vocal[BLOCK];
    unsing_process(engine, &input, (float*[]){backing}, (float*[]){vocal}, frames);
    const uint32_t skipped = *skip < frames ? *skip : frames;
    fwrite(backing + skipped, sizeof *backing, frames - skipped, stdout);
    *skip -= skipped;
}

int main(void)
{
    const UnsingConfig config = {.rate = 48000, .channels = 1, .offline = true};
    UnsingEngine* engine = NULL;
    const UnsingStatus status = unsing_new(&config, &engine);
    if (status) {
        fprintf(stderr, "karaoke: %s\n", unsing_status_text(status));
        return 1;
    }
    unsing_set(engine, UNSING_STRENGTH, 70.0f);

    // The output is late by the latency: drop that much, and push the end out with silence.
    uint32_t skip = unsing_latency(engine);
    float input[BLOCK];
    for (size_t frames = 0; (frames = fread(input, sizeof *input, BLOCK, stdin)) > 0;) {
        process(engine, input, (uint32_t)frames, &skip);
    }
    const float silence[BLOCK] = {0};
    for (uint32_t left = unsing_latency(engine), frames = 0; left > 0; left -= frames) {
        frames = left < BLOCK ? left : BLOCK;
        process(engine, silence, frames, &skip);
    }
    unsing_free(engine);
    return fflush(stdout) != 0 || ferror(stdout) || ferror(stdin);
}
