// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/options.h"

#include "cli/files.h"
#include "cli/process.h"

#include <ctype.h>
#include <getopt.h>
#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum {
    KEY_OPERAND = 1,
    KEY_VOCAL = 256,
    KEY_BACKING,
    KEY_ONLY,
    KEY_PLOT,
    KEY_FORMAT,
    KEY_DEPTH,
    KEY_METHOD,
    KEY_PRESET,
    KEY_TWO_PASS,
    KEY_CONTROL, ///< Plus an UnsingControl
};

// The leading "-" has operands returned where they stand, and ":" leaves messages to us.
static const char short_options[] = "-:o:j:fqhV";

/// A control's option is named after its symbol, by list_options().
#define CONTROL_OPTION(control)                                                                    \
    {                                                                                              \
        NULL, required_argument, NULL, KEY_CONTROL + (control)                                     \
    }

/// Oldest first, since an abbreviation stays with the option that had it first. Only append.
static const struct option all_options[] = {
    {"vocal", required_argument, NULL, KEY_VOCAL},
    {"backing", required_argument, NULL, KEY_BACKING},
    {"only", required_argument, NULL, KEY_ONLY},
    {"plot", optional_argument, NULL, KEY_PLOT},
    {"output-dir", required_argument, NULL, 'o'},
    {"format", required_argument, NULL, KEY_FORMAT},
    {"depth", required_argument, NULL, KEY_DEPTH},
    {"force", no_argument, NULL, 'f'},
    {"jobs", required_argument, NULL, 'j'},
    {"quiet", no_argument, NULL, 'q'},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},
    {"method", required_argument, NULL, KEY_METHOD},
    {"preset", required_argument, NULL, KEY_PRESET},
    CONTROL_OPTION(UNSING_TARGET),
    CONTROL_OPTION(UNSING_MODE),
    CONTROL_OPTION(UNSING_STRENGTH),
    CONTROL_OPTION(UNSING_LOW_CUT),
    CONTROL_OPTION(UNSING_HIGH_CUT),
    CONTROL_OPTION(UNSING_FOCUS),
    CONTROL_OPTION(UNSING_BACKING_GAIN),
    CONTROL_OPTION(UNSING_VOCAL_GAIN),
    CONTROL_OPTION(UNSING_SPARSITY),
    CONTROL_OPTION(UNSING_ITERATIONS),
    CONTROL_OPTION(UNSING_REPEATS),
    {"two-pass", no_argument, NULL, KEY_TWO_PASS},
    CONTROL_OPTION(UNSING_HARMONIES),
    CONTROL_OPTION(UNSING_LIVE_DELAY),
    CONTROL_OPTION(UNSING_SCENE),
};

enum {
    OPTION_COUNT = FF_ARRAY_ELEMS(all_options),
    FIRST_OPTIONS = 24, ///< Up to --iterations. They came together, so none has a prior claim
};

/// The words that an option takes. A list ends with a NULL word.
typedef struct {
    const char* word;
    int value;
} Choice;

static const Choice stems[] = {{"vocal", STEM_VOCAL},          {"vocals", STEM_VOCAL},
                               {"voice", STEM_VOCAL},          {"backing", STEM_BACKING},
                               {"instrumental", STEM_BACKING}, {NULL, 0}};
static const Choice depths[] = {
    {"16", SF_FORMAT_PCM_16}, {"24", SF_FORMAT_PCM_24}, {"float", SF_FORMAT_FLOAT}, {NULL, 0}};
static const Choice methods[] = {{"bicomplex", UNSING_PCP_BICOMPLEX},
                                 {"complex", UNSING_PCP_COMPLEX},
                                 {"quaternion", UNSING_PCP_QUATERNION},
                                 {"tensor", UNSING_PCP_TENSOR},
                                 {NULL, 0}};

typedef struct {
    Options* options;
    struct option long_options[OPTION_COUNT + 1];
    Word control_names[CONTROL_COUNT];
    const char* name;        ///< Of the option in hand
    const char* engine_only; ///< An option that was given, and that --method has no use for
    int only;                ///< A Stem, or -1
    bool has_preset;
} Parser;

Word option_word(const char* name)
{
    Word word = {""};
    for (size_t i = 0; name[i] && i < sizeof word.text - 1; ++i) {
        word.text[i] = (char)(strchr("_ ", name[i]) ? '-' : tolower((unsigned char)name[i]));
    }
    return word;
}

Word option_value_word(UnsingControl control, float value)
{
    const char* const label = control_label(control, value);
    return option_word(label ? label : "");
}

static void list_options(Parser* parser)
{
    for (size_t i = 0; i < OPTION_COUNT; ++i) {
        struct option* const option = &parser->long_options[i];
        *option = all_options[i];
        if (!option->name) {
            const int control = option->val - KEY_CONTROL;
            parser->control_names[control] = option_word(CONTROL_TABLE[control].info.symbol);
            option->name = parser->control_names[control].text;
        }
    }
}

/// Whether `argument` is --NAME or --NAME=VALUE, with NAME the start of the option's name.
static bool abbreviates(const char* argument, const struct option* option)
{
    return argument && strncmp(argument, "--", 2) == 0 &&
           strncmp(argument + 2, option->name, strcspn(argument + 2, "=")) == 0;
}

/// Calls getopt_long() as the oldest version that knew the next argument would have: with none of
/// the later options, which could make an abbreviation ambiguous.
static int next_key(const Parser* parser, int count, char* const* arguments)
{
    struct option known[OPTION_COUNT + 1] = {{0}};
    bool matched = false;
    for (size_t i = 0; i < OPTION_COUNT && (i < FIRST_OPTIONS || !matched); ++i) {
        known[i] = parser->long_options[i];
        matched |= abbreviates(arguments[optind], &known[i]);
    }
    return getopt_long(count, arguments, short_options, known, NULL);
}

static bool parse_choice(const Parser* parser, const char* text, const Choice* choices, int* value)
{
    char list[256] = "";
    for (const Choice* choice = choices; choice->word; ++choice) {
        if (strcasecmp(choice->word, text) == 0) {
            *value = choice->value;
            return true;
        }
        const size_t used = strlen(list);
        const char* const joint = choice[1].word ? ", " : " or ";
        snprintf(list + used, sizeof list - used, "%s%s", used ? joint : "", choice->word);
    }
    return FAIL(NULL, "--%s takes %s, not '%s'", parser->name, list, text);
}

/// The number may be followed by `unit`, and for hertz by a k.
static bool parse_number(const Parser* parser, const char* text, const UnsingControlInfo* range,
                         const char* unit, float* value)
{
    char* end = NULL;
    *value = strtof(text, &end);
    const char* rest = end + strspn(end, " ");
    if (strcmp(unit, "Hz") == 0 && (*rest == 'k' || *rest == 'K')) {
        *value *= 1000;
        ++rest;
    }
    const bool is_number = end != text && (*rest == '\0' || strcasecmp(rest, unit) == 0);
    const bool in_range = *value >= range->minimum && *value <= range->maximum;
    if (is_number && in_range && (!range->whole || *value == floorf(*value))) {
        return true;
    }
    return FAIL(NULL, "--%s takes a %snumber from %g to %g, not '%s'", parser->name,
                range->whole ? "whole " : "", (double)range->minimum, (double)range->maximum, text);
}

static bool parse_value_word(const Parser* parser, UnsingControl control, const char* text,
                             float* value)
{
    Word words[MAX_CHOICES];
    Choice choices[MAX_CHOICES + 1] = {{0}};
    for (int i = 0; i <= (int)CONTROL_TABLE[control].info.maximum; ++i) {
        words[i] = option_value_word(control, (float)i);
        choices[i] = (Choice){words[i].text, i};
    }
    int choice = 0;
    const bool known = parse_choice(parser, text, choices, &choice);
    *value = (float)choice;
    return known;
}

static bool parse_control(Parser* parser, UnsingControl control, const char* text)
{
    const Control* const row = &CONTROL_TABLE[control];
    float* const value = &parser->options->split.controls.values[control];
    parser->options->given[control] = true;
    if (control != UNSING_SPARSITY) {
        parser->engine_only = parser->name;
    }
    if (row->choices[0] && !isdigit((unsigned char)*text)) {
        return parse_value_word(parser, control, text, value);
    }
    if (row->lowest && strcasecmp(text, option_word(row->lowest).text) == 0) {
        *value = row->info.minimum;
        return true;
    }
    return parse_number(parser, text, &row->info, unit_symbol(row->unit), value);
}

/// An option overrules the preset, wherever it stands.
static bool parse_preset(Parser* parser, const char* text)
{
    Choice presets[PRESET_COUNT + 1] = {{0}};
    for (int i = 0; i < PRESET_COUNT; ++i) {
        presets[i] = (Choice){PRESET_TABLE[i].name, i};
    }
    int index = 0;
    if (!parse_choice(parser, text, presets, &index)) {
        return false;
    }
    Options* const options = parser->options;
    for (int control = 0; control < CONTROL_COUNT; ++control) {
        if (!options->given[control]) {
            options->split.controls.values[control] =
                preset_value(&PRESET_TABLE[index], (UnsingControl)control);
        }
    }
    parser->engine_only = parser->name;
    parser->has_preset = true;
    return true;
}

static bool parse_jobs(const Parser* parser, const char* text)
{
    static const UnsingControlInfo range = {.maximum = MAX_JOBS, .whole = true};
    float jobs = 0;
    if (!parse_number(parser, text, &range, "", &jobs)) {
        return false;
    }
    parser->options->jobs = (uint32_t)jobs;
    return true;
}

static bool parse_method(const Parser* parser, const char* text)
{
    int method = 0;
    SplitSettings* const split = &parser->options->split;
    split->by_method = parse_choice(parser, text, methods, &method);
    split->method = (UnsingPcpMethod)method;
    return split->by_method;
}

/// Something that looks like an option means that the name was forgotten.
static bool parse_path(const Parser* parser, const char* text, const char** path)
{
    if (!*text || (text[0] == '-' && text[1] != '\0')) {
        return FAIL(NULL, "--%s needs a name, not '%s'", parser->name, text);
    }
    *path = text;
    return true;
}

static bool parse_option(Parser* parser, int key, const char* text)
{
    Options* const options = parser->options;
    switch (key) {
    case KEY_OPERAND:
        options->inputs[options->input_count++] = text;
        return true;
    case KEY_VOCAL:
        return parse_path(parser, text, &options->named[STEM_VOCAL]);
    case KEY_BACKING:
        return parse_path(parser, text, &options->named[STEM_BACKING]);
    case KEY_PLOT:
        options->wanted[OUTPUT_PLOT] = true;
        return !text || parse_path(parser, text, &options->named[OUTPUT_PLOT]);
    case 'o':
        return parse_path(parser, text, &options->folder);
    case KEY_ONLY:
        return parse_choice(parser, text, stems, &parser->only);
    case KEY_FORMAT:
        options->type = type_named(text);
        options->video = strcasecmp(text, "video") == 0;
        if (!options->type && !options->video) {
            return FAIL(NULL, "--format takes " FILE_TYPE_NAMES ", not '%s'", text);
        }
        return true;
    case KEY_PRESET:
        return parse_preset(parser, text);
    case KEY_TWO_PASS:
        options->split.two_pass = true;
        parser->engine_only = parser->name;
        return true;
    case KEY_DEPTH:
        return parse_choice(parser, text, depths, &options->encoding);
    case KEY_METHOD:
        return parse_method(parser, text);
    case 'j':
        return parse_jobs(parser, text);
    case 'f':
        options->force = true;
        return true;
    case 'q':
        options->quiet = true;
        return true;
    default:
        return parse_control(parser, (UnsingControl)(key - KEY_CONTROL), text);
    }
}

/// Naming a stem asks for that stem alone, unless there is a folder for the other.
static bool choose_stems(const Parser* parser)
{
    Options* const options = parser->options;
    const bool any_named = options->named[STEM_VOCAL] || options->named[STEM_BACKING];
    for (int stem = 0; stem < STEM_COUNT; ++stem) {
        const bool omitted = parser->only >= 0 && parser->only != stem;
        if (omitted && options->named[stem]) {
            return FAIL(NULL, "--only leaves out the stem that is named %s", options->named[stem]);
        }
        options->wanted[stem] =
            options->named[stem] || (!omitted && (!any_named || options->folder));
    }
    return true;
}

static bool check_together(const Parser* parser)
{
    const Options* const options = parser->options;
    const float* const controls = options->split.controls.values;
    if (options->input_count == 0) {
        return FAIL(NULL, "no input file; see 'unsing --help'");
    }
    for (int output = 0; output < OUTPUT_COUNT; ++output) {
        if (options->named[output] && options->input_count > 1) {
            return FAIL(NULL, "%zu inputs cannot share the output %s; give a folder with -o",
                        options->input_count, options->named[output]);
        }
        if (options->named[output] && options->batch) {
            return FAIL(NULL, "a folder's songs cannot share the output %s; give a folder with -o",
                        options->named[output]);
        }
    }
    if (options->split.by_method && parser->engine_only) {
        return FAIL(NULL, "--method uses the paper's settings, and takes no --%s",
                    parser->engine_only);
    }
    if (controls[UNSING_LOW_CUT] >= controls[UNSING_HIGH_CUT]) {
        return FAIL(NULL, "--low-cut (%g Hz) must be below --high-cut (%g Hz)",
                    (double)controls[UNSING_LOW_CUT], (double)controls[UNSING_HIGH_CUT]);
    }
    return true;
}

static const char* long_name(const Parser* parser, int key)
{
    const struct option* option = parser->long_options;
    while (option->name && option->val != key) {
        ++option;
    }
    return option->name;
}

static void report_misuse(const Parser* parser, int key, const char* argument)
{
    if (key == ':') {
        report(NULL, "--%s needs a value", long_name(parser, optopt));
    } else if (optopt && long_name(parser, optopt)) {
        report(NULL, "--%s takes no value", long_name(parser, optopt));
    } else {
        const char letter[] = {'-', (char)optopt, '\0'};
        report(NULL, "unknown option '%s'; see 'unsing --help'", optopt ? letter : argument);
    }
}

// A choice's first value, such as Off or Remove, is what one gets anyway where the control does
// nothing. Keep counts even if a preset chose it, as it is that preset's whole point.
void options_warn_of_unused_controls(const Options* options, const char* input, uint32_t channels)
{
    const Controls* const controls = &options->split.controls;
    for (UnsingControl control = 0; unsing_control_info(control); ++control) {
        const bool first_choice =
            CONTROL_TABLE[control].choices[0] && controls->values[control] == 0;
        const bool asked =
            !first_choice && (options->given[control] || control == UNSING_HARMONIES);
        const bool told = input && controls_why_unused(controls, control, UNSING_MAX_CHANNELS);
        const char* const why = controls_why_unused(controls, control, channels);
        if (asked && why && !told) {
            report(input, "warning: --%s has no effect %s",
                   option_word(CONTROL_TABLE[control].info.symbol).text, why);
        }
    }
}

static void warn_of_unused_options(const Parser* parser)
{
    const Options* const options = parser->options;
    bool all_named = true;
    for (int output = 0; output < OUTPUT_COUNT; ++output) {
        all_named &= !options->wanted[output] || options->named[output];
    }
    const char* const folder = options->folder;
    if (folder && all_named) {
        report(NULL, "warning: --output-dir has no effect, as each output is named");
    } else if (folder && extension_is_media(path_extension(folder)) && access(folder, F_OK) != 0) {
        report(NULL,
               "warning: -o makes a folder called %s; for a file, use --backing %s or --vocal %s",
               folder, folder, folder);
    }
    const bool mixes = options->wanted[STEM_BACKING] || options->wanted[OUTPUT_PLOT];
    for (int control = UNSING_BACKING_GAIN; control <= UNSING_VOCAL_GAIN; ++control) {
        if (options->given[control] && !mixes) {
            report(NULL, "warning: --%s has no effect, as it mixes only the backing file",
                   parser->control_names[control].text);
        }
    }
    const Controls* const controls = &options->split.controls;
    if (options->split.two_pass &&
        (controls->values[UNSING_REPEATS] == 0 ||
         controls_why_unused(controls, UNSING_REPEATS, UNSING_MAX_CHANNELS))) {
        report(NULL, "warning: --two-pass has no effect without the repeats");
    }
    options_warn_of_unused_controls(options, NULL, UNSING_MAX_CHANNELS);
    if (options->jobs > 1 && !options->batch) {
        report(NULL, "warning: --jobs has no effect on a single file");
    }
}

/// A preset shapes the backing file, and whoever asks for one may not expect a second file.
static void warn_of_needless_stem(const Parser* parser)
{
    const Options* const options = parser->options;
    const Controls* const controls = &options->split.controls;
    if (!parser->has_preset || !options->wanted[STEM_VOCAL] || !options->wanted[STEM_BACKING]) {
        return;
    }
    if (controls_gain(controls, UNSING_BACKING_GAIN) == 0 &&
        controls_gain(controls, UNSING_VOCAL_GAIN) == 1) {
        report(NULL, "warning: the backing file gets the same sound as the vocal file; "
                     "--only vocal writes it once");
    } else if (options->video && !options->named[STEM_VOCAL]) {
        report(NULL, "warning: the vocal gets a video too; --only backing leaves that out");
    }
}

/// --plot needs no name, so it takes the next argument only if no input could be called that.
static bool names_plot(const char* argument)
{
    return argument && strcasecmp(path_extension(argument), "png") == 0;
}

OptionsResult options_parse(Options* options, int count, char* const* arguments)
{
    *options = (Options){.inputs = checked(calloc((size_t)count + 1, sizeof(char*))),
                         .jobs = 1,
                         .split.controls = controls_initial()};
    Parser parser = {.options = options, .only = -1};
    list_options(&parser);
    int key = 0;
    while ((key = next_key(&parser, count, arguments)) != -1) {
        if (key == 'h' || key == 'V') {
            return key == 'h' ? OPTIONS_HELP : OPTIONS_VERSION;
        }
        if (key == '?' || key == ':') {
            report_misuse(&parser, key, arguments[optind - 1]);
            return OPTIONS_WRONG;
        }
        const bool takes_next = key == KEY_PLOT && !optarg && names_plot(arguments[optind]);
        parser.name = long_name(&parser, key);
        if (!parse_option(&parser, key, takes_next ? arguments[optind++] : optarg)) {
            return OPTIONS_WRONG;
        }
    }
    while (optind < count) {
        options->inputs[options->input_count++] = arguments[optind++];
    }
    options->batch = options->input_count > 1 ||
                     (options->input_count == 1 && path_is_folder(options->inputs[0]));
    if (!check_together(&parser) || !choose_stems(&parser)) {
        return OPTIONS_WRONG;
    }
    warn_of_unused_options(&parser);
    warn_of_needless_stem(&parser);
    return OPTIONS_RUN;
}
