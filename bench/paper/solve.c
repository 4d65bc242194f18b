// SPDX-License-Identifier: GPL-3.0-or-later

// Times the paper's bicomplex separation of one file, with the fast path or as the paper writes it.
//
//     solve gram|zgesdd INPUT [VOCAL.wav]

#include "pcp/method.h"
#include "unsing.h"

#include <sndfile.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { BLOCK = 1024 };

typedef struct {
    MethodStream* stream;
    uint32_t channels;
    SNDFILE* output; ///< May be NULL
    float interleaved[UNSING_MAX_CHANNELS * BLOCK];
    float input[UNSING_MAX_CHANNELS][BLOCK];
    float vocal[UNSING_MAX_CHANNELS][BLOCK];
    float mix[BLOCK]; ///< Not wanted, so all channels share it
} Run;

static void drain(Run* run)
{
    float* vocal[UNSING_MAX_CHANNELS];
    float* mix[UNSING_MAX_CHANNELS];
    for (uint32_t channel = 0; channel < UNSING_MAX_CHANNELS; ++channel) {
        vocal[channel] = run->vocal[channel];
        mix[channel] = run->mix;
    }
    for (uint32_t frames = 0; (frames = method_pull(run->stream, mix, vocal, BLOCK));) {
        for (uint32_t i = 0; i < frames * run->channels; ++i) {
            run->interleaved[i] = run->vocal[i % run->channels][i / run->channels];
        }
        if (run->output) {
            sf_writef_float(run->output, run->interleaved, frames);
        }
    }
}

static UnsingStatus feed(Run* run, uint32_t frames)
{
    for (uint32_t i = 0; i < frames * run->channels; ++i) {
        run->input[i % run->channels][i / run->channels] = run->interleaved[i];
    }
    UnsingStatus status = UNSING_OK;
    for (uint32_t done = 0, taken = 0; !status && done < frames; done += taken) {
        const float* input[UNSING_MAX_CHANNELS];
        for (uint32_t channel = 0; channel < UNSING_MAX_CHANNELS; ++channel) {
            input[channel] = run->input[channel] + done;
        }
        status = method_push(run->stream, input, frames - done, &taken);
        drain(run);
    }
    return status;
}

static UnsingStatus separate(Run* run, SNDFILE* input)
{
    for (;;) {
        const sf_count_t frames = sf_readf_float(input, run->interleaved, BLOCK);
        if (frames <= 0) {
            break;
        }
        const UnsingStatus status = feed(run, (uint32_t)frames);
        if (status) {
            return status;
        }
    }
    const UnsingStatus status = method_finish(run->stream);
    if (status) {
        return status;
    }
    drain(run);
    printf("cpu_seconds=%.3f iterations=%llu\n", (double)clock() / CLOCKS_PER_SEC,
           (unsigned long long)method_iterations(run->stream));
    return UNSING_OK;
}

static SNDFILE* open_or_exit(const char* path, int mode, SF_INFO* info)
{
    SNDFILE* file = sf_open(path, mode, info);
    if (!file) {
        fprintf(stderr, "solve: %s: %s\n", path, sf_strerror(NULL));
        exit(EXIT_FAILURE);
    }
    return file;
}

int main(int argc, char** argv)
{
    if (argc < 3 || argc > 4 || (strcmp(argv[1], "gram") != 0 && strcmp(argv[1], "zgesdd") != 0)) {
        fprintf(stderr, "usage: solve gram|zgesdd INPUT [VOCAL.wav]\n");
        return EXIT_FAILURE;
    }
    static Run run;
    SF_INFO info = {0};
    SNDFILE* input = open_or_exit(argv[2], SFM_READ, &info);
    info.format = SF_FORMAT_WAV | SF_FORMAT_FLOAT;
    run.output = argc == 4 ? open_or_exit(argv[3], SFM_WRITE, &info) : NULL;
    run.channels = (uint32_t)info.channels;
    const MethodConfig config = {.method = UNSING_PCP_BICOMPLEX,
                                 .rate = info.samplerate,
                                 .channels = run.channels,
                                 .sparsity = 1.0,
                                 .full_svd = strcmp(argv[1], "zgesdd") == 0};
    UnsingStatus status = method_new(&config, &run.stream);
    if (!status) {
        status = separate(&run, input);
    }
    method_free(run.stream);
    if (status) {
        fprintf(stderr, "solve: %s: %s\n", argv[2], unsing_status_text(status));
    }
    sf_close(input);
    if (run.output) {
        sf_close(run.output);
    }
    return status ? EXIT_FAILURE : EXIT_SUCCESS;
}
