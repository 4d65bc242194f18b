// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/run/batch.h"
#include "cli/system/report.h"
#include "cli/system/signals.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/// Otherwise an output could become descriptor 2, and get our messages written into it. Each is
/// opened the wrong way round, so that using it still fails.
static void reopen_closed_descriptors(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; ++fd) {
        if (fcntl(fd, F_GETFD) < 0) {
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
        }
    }
}

static int separate_all(const Options* options)
{
    const bool shows_progress = !options->quiet && report_on_terminal();
    reopen_closed_descriptors();
    signals_install(shows_progress);
    av_log_set_level(AV_LOG_QUIET);

    Inputs inputs = {0};
    inputs_find(&inputs, options);
    const Run run = {.options = options,
                     .inputs = &inputs,
                     .claims = claims_new(&inputs),
                     .progress = shows_progress ? progress_new(inputs.count) : NULL};
    const size_t count = inputs.failed + inputs.count;
    const size_t failed = inputs.failed + batch_run(&run);
    if (failed > 0 && count > 1) {
        report(NULL, "%zu of %zu files failed", failed, count);
    }
    progress_free(run.progress);
    claims_free(run.claims);
    inputs_free(&inputs);
    return failed > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char** argv)
{
    Options options;
    int status = EXIT_SUCCESS;
    switch (options_parse(&options, argc, argv)) {
    case OPTIONS_RUN:
        status = separate_all(&options);
        break;
    case OPTIONS_HELP:
        options_print_help();
        break;
    case OPTIONS_VERSION:
        puts("unsing " UNSING_VERSION);
        break;
    case OPTIONS_WRONG:
        status = EXIT_USAGE;
        break;
    }
    free(options.inputs);
    return status;
}
