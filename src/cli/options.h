// SPDX-License-Identifier: GPL-3.0-or-later

/// The command line.

#ifndef UNSING_CLI_OPTIONS_H
#define UNSING_CLI_OPTIONS_H

#include "cli/formats.h"
#include "cli/separate.h"

enum { OUTPUT_PLOT = STEM_COUNT, OUTPUT_COUNT }; ///< Outputs are the stems, then the plot

enum { EXIT_USAGE = 2, MAX_JOBS = 1024 };

/// Strings point into the arguments.
typedef struct {
    const char** inputs; ///< From malloc()
    size_t input_count;
    bool batch; ///< There are several inputs, or a folder
    bool wanted[OUTPUT_COUNT];
    const char* named[OUTPUT_COUNT]; ///< NULL where the name comes from the input's
    const char* folder;              ///< NULL for the input's own
    Type type;                       ///< TYPE_OTHER for the input's own
    bool video;                      ///< The type is whichever suits the input's picture
    int encoding;                    ///< libsndfile's code, or 0 for the input's own
    uint32_t jobs;                   ///< 0 for one per core
    bool force;
    bool quiet;
    SplitSettings split;
    bool given[CONTROL_COUNT]; ///< Which controls have an option on the command line
} Options;

typedef enum { OPTIONS_RUN, OPTIONS_HELP, OPTIONS_VERSION, OPTIONS_WRONG } OptionsResult;

/// Reports what is wrong. The caller frees `inputs` whatever the result.
OptionsResult options_parse(Options* options, int count, char* const* arguments);

/// Warns of the controls that do nothing for the `channels` of `input`. options_parse() calls it
/// with NULL, for those that do nothing for any input, and they get no second warning.
void options_warn_of_unused_controls(const Options* options, const char* input, uint32_t channels);

typedef struct {
    char text[32];
} Word;

/// A control's symbol or label as the command line spells it: in lower case, with hyphens.
Word option_word(const char* name);

/// The word for a value of a choice, or for a lowest value. Empty if there is none.
Word option_value_word(UnsingControl control, float value);

/// Prints the help on standard output.
void options_print_help(void);

#endif
