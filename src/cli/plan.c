// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/plan.h"

#include "cli/report.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

_Static_assert((int)OUTPUT_COUNT <= (int)OUTFILES_PER_JOB,
               "every output needs a claim and a guard");

static const char* const suffixes[OUTPUT_COUNT] = {
    [STEM_VOCAL] = "vocal", [STEM_BACKING] = "backing", [OUTPUT_PLOT] = "plot"};

/// The length of a base name without its extension. "Op. 27 No. 2" has none.
static int title_length(const char* base)
{
    const char* const extension = path_extension(base);
    size_t length = 0;
    while (isalnum((unsigned char)extension[length])) {
        ++length;
    }
    const bool real = length > 0 && length <= 4 && extension[length] == '\0';
    return (int)(strlen(base) - (real ? length + 1 : 0));
}

static bool name_after_input(Target* target, const Options* options, const char* input, int output,
                             const char* extension)
{
    // The folder of /dev/stdin or of the shell's <(...) is no place for files.
    const bool piped = strcmp(input, "-") == 0 || strcmp(input, "/dev/stdin") == 0 ||
                       strncmp(input, "/dev/fd/", 8) == 0;
    input = piped ? "stdin" : input;
    const char* const base = path_base(input);
    const char* const folder = options->folder ? options->folder : input;
    const int folder_length = options->folder ? (int)strlen(folder) : (int)(base - input);
    const char* const slash = folder_length > 0 && folder[folder_length - 1] != '/' ? "/" : "";
    return path_print(target->name, "%.*s%s%.*s.%s.%s", folder_length, folder, slash,
                      title_length(base), base, suffixes[output], extension);
}

static bool plan_target(Target* target, const Options* options, size_t job, int output,
                        const char* extension, Claims* claims)
{
    const char* const named = options->named[output];
    const char* const input = options->inputs[job];
    target->may_replace = named || options->force;
    if (named ? !path_print(target->name, "%s", named)
              : !name_after_input(target, options, input, output, extension)) {
        return FAIL(named ? named : input, "%s", strerror(errno));
    }
    return claims_take(claims, job, target);
}

/// The extension of a named file overrules the usual type. NULL if it cannot be written.
static const FileType* type_for(const Target* target, const FileType* usual)
{
    const char* const extension = path_extension(target->name);
    if (target->stream) {
        return filetype_named("wav");
    }
    if (filetype_read_only(extension)) {
        return NULL;
    }
    const FileType* const named = filetype_named(extension);
    return !named || filetype_suits(usual, extension) ? usual : named;
}

static bool plan_format(Plan* plan, int stem, const FileType* usual, const Options* options,
                        const AudioInfo* info)
{
    const char* const name = target_name(&plan->targets[stem]);
    const FileType* const type = type_for(&plan->targets[stem], usual);
    if (!type) {
        return FAIL(name, "cannot write this format; use " FILETYPE_NAMES);
    }
    const int format =
        filetype_format(type, options->encoding ? options->encoding : info->format, info);
    if (!format) {
        return FAIL(name, "%s cannot hold %u channel%s at %d Hz; wav can", type->name,
                    info->channels.count, info->channels.count == 1 ? "" : "s", info->rate);
    }
    plan->formats[stem] = format;
    return !options->encoding || format_encoding(format) == options->encoding ||
           FAIL(name, "%s does not have that --depth; wav does", type->name);
}

static const FileType* usual_type(const Options* options, const AudioInfo* info)
{
    if (options->type) {
        return options->type;
    }
    const FileType* const own = filetype_of(info);
    const bool has_depth =
        !options->encoding ||
        format_encoding(filetype_format(own, options->encoding, info)) == options->encoding;
    return has_depth ? own : filetype_named("wav");
}

bool plan_outputs(Plan* plan, const Options* options, size_t job, const AudioInfo* info,
                  Claims* claims)
{
    if (options->folder && !path_make_folder(options->folder)) {
        return FAIL(options->folder, "cannot make the folder: %s", strerror(errno));
    }
    const FileType* const usual = usual_type(options, info);
    const char* const own = path_extension(options->inputs[job]);
    const char* const extension = !options->type && filetype_suits(usual, own) ? own : usual->name;
    for (int stem = 0; stem < STEM_COUNT; ++stem) {
        if (options->wanted[stem] &&
            !(plan_target(&plan->targets[stem], options, job, stem, extension, claims) &&
              plan_format(plan, stem, usual, options, info))) {
            return false;
        }
    }
    return !options->wanted[OUTPUT_PLOT] ||
           plan_target(&plan->targets[OUTPUT_PLOT], options, job, OUTPUT_PLOT, "png", claims);
}
