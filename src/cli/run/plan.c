// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/run/plan.h"

#include "cli/media/formats.h"
#include "cli/system/report.h"

#define MISPLACED " without sending them to loudspeakers that they are not for"

_Static_assert((int)OUTPUT_COUNT <= (int)OUTFILES_PER_JOB,
               "every output needs a claim and a clean-up");

static bool name_after_input(Target* target, const char* folder, const InputPath* input, int output,
                             const char* extension)
{
    static const char* const suffixes[OUTPUT_COUNT] = {
        [STEM_VOCAL] = "vocal", [STEM_BACKING] = "backing", [OUTPUT_PLOT] = "plot"};
    // The folder of /dev/stdin or of the shell's <(...) is no place for files.
    const bool piped = strcmp(input->path, "-") == 0 || strcmp(input->path, "/dev/stdin") == 0 ||
                       strncmp(input->path, "/dev/fd/", 8) == 0;
    const char* const path = piped ? "stdin" : input->path + (folder ? input->inner : 0);
    const char* const slash = folder && folder[strlen(folder) - 1] != '/' ? "/" : "";
    if (!path_print(target->name, "%s%s%.*s.%s.%s", folder ? folder : "", slash,
                    (int)path_title_length(path), path, suffixes[output], extension)) {
        return FAIL(input->path, "%s", strerror(errno));
    }
    if (!folder) {
        return true;
    }
    if (!path_make_folders(target->name)) {
        const bool file = errno == ENOTDIR && extension_is_media(path_extension(folder));
        return FAIL(folder, "cannot make the folder: %s%s", strerror(errno),
                    file ? "; --backing or --vocal names a file" : "");
    }
    return true;
}

static bool plan_target(Target* target, const Run* run, size_t job, int output,
                        const char* extension)
{
    const Options* const options = run->options;
    const char* const named = options->named[output];
    target->may_replace = named || options->force;
    if (named) {
        if (!path_print(target->name, "%s", named)) {
            return FAIL(named, "%s", strerror(errno));
        }
    } else if (!name_after_input(target, options->folder, &run->inputs->files[job], output,
                                 extension)) {
        return false;
    }
    return claims_take(run->claims, job, target);
}

static bool has_depth(Type type, const AudioFormat* audio)
{
    AudioFormat fitted;
    return type_fit(type, audio, &fitted) && fitted.encoding == audio->encoding;
}

/// The input's own type if it can hold `audio` as it is, or else WAV.
static Type usual_type(const Options* options, const Input* input, const AudioFormat* audio)
{
    if (options->video || options->type) {
        return options->video ? input->video : options->type;
    }
    AudioFormat fitted;
    const bool holds = audio->type && type_fit(audio->type, audio, &fitted) &&
                       (!options->encoding || has_depth(audio->type, audio));
    return holds ? audio->type : TYPE_WAV;
}

/// The extension of a named file overrules the usual type.
static bool plan_format(Plan* plan, int stem, Type usual, const AudioFormat* audio,
                        bool depth_chosen)
{
    const Target* const target = &plan->targets[stem];
    const char* const name = target_name(target);
    const char* const extension = path_extension(target->name);
    const bool overrules = extension_is_media(extension) && !type_suits(usual, extension);
    const Type chosen = overrules ? type_named(extension) : usual;
    const Type type = target->stream ? TYPE_WAV : chosen;
    if (type == TYPE_OTHER) {
        return FAIL(name, "cannot write this format; use " FILE_TYPE_NAMES);
    }
    const Channels* const channels = &audio->channels;
    if (!type_fit(type, audio, &plan->formats[stem])) {
        const bool by_layout = channels->count <= 8 && type != TYPE_MP3;
        return FAIL(name, "%s cannot hold %u channels%s; %s can", FILE_TYPES[type].name,
                    channels->count, by_layout ? MISPLACED : "",
                    type_is_video(type) ? "mkv" : "wav or opus");
    }
    if (depth_chosen && !has_depth(type, audio)) {
        return FAIL(name, "%s does not have that --depth; wav does", FILE_TYPES[type].name);
    }
    return true;
}

/// In a batch, a song whose outputs are all there may be finished. Otherwise they are in the way.
static bool check_existing(Plan* plan, const Options* options)
{
    const Target* obstacle = NULL;
    plan->all_exist = options->batch;
    for (int output = OUTPUT_COUNT - 1; output >= 0; --output) {
        const Target* const target = &plan->targets[output];
        const bool there = target->exists && !target->may_replace;
        obstacle = there ? target : obstacle;
        plan->all_exist &= there || !options->wanted[output];
    }
    if (obstacle && !plan->all_exist) {
        return FAIL(obstacle->name, "already exists; --force overwrites it");
    }
    return true;
}

bool plan_outputs(Plan* plan, const Run* run, size_t job, const Input* input)
{
    const Options* const options = run->options;
    AudioFormat audio = input->audio;
    audio.encoding = options->encoding ? options->encoding : audio.encoding;
    const Type usual = usual_type(options, input, &audio);
    if (usual == TYPE_OTHER) {
        return FAIL(input->source.name, "has no picture for --format video");
    }
    const char* const own = path_extension(run->inputs->files[job].path);
    const char* const extension =
        !options->type && type_suits(usual, own) ? own : FILE_TYPES[usual].name;
    for (int output = 0; output < OUTPUT_COUNT; ++output) {
        const bool plot = output == OUTPUT_PLOT;
        if (!options->wanted[output]) {
            continue;
        }
        if (!plan_target(&plan->targets[output], run, job, output, plot ? "png" : extension)) {
            return false;
        }
        if (!plot && !plan_format(plan, output, usual, &audio, options->encoding != 0)) {
            return false;
        }
    }
    return check_existing(plan, options);
}

void plan_warn(const Plan* plan, const Options* options, const Input* input)
{
    const char* const name = input->source.name;
    const AudioFormat* const own = &input->audio;
    bool format_used = !options->type && !options->video;
    for (int stem = 0; stem < STEM_COUNT; ++stem) {
        const AudioFormat* const audio = &plan->formats[stem];
        const char* const type = FILE_TYPES[audio->type].name;
        if (!options->wanted[stem] || (stem > 0 && audio->type == plan->formats[0].type)) {
            continue;
        }
        format_used |= audio->type == (options->video ? input->video : options->type);
        if (audio->rate != own->rate) {
            report(name, "warning: %s has no rate of %d Hz, so it gets %d Hz", type, own->rate,
                   audio->rate);
        }
        const uint32_t bits = encoding_bits(audio->encoding);
        if (!options->encoding && bits > 0 && bits < encoding_bits(own->encoding)) {
            report(name, "warning: %s gets %u bits of the input's %u; wav has that depth", type,
                   bits, encoding_bits(own->encoding));
        }
        if (vorbis_misplaces(audio)) {
            report(name, "warning: ogg cannot hold %u channels" MISPLACED "; wav or opus can",
                   own->channels.count);
        } else if (own->channels.mask && !audio->channels.mask) {
            report(name, "warning: %s cannot name this layout, so the channels are only numbered",
                   type);
        }
    }
    if (!format_used) {
        report(NULL, "warning: --format has no effect, as each output's name decides its format");
    }
    if (options->given[UNSING_FOCUS] && own->channels.count == 1 &&
        options->split.controls.values[UNSING_TARGET] == UNSING_TARGET_VOICE) {
        report(name, "warning: --focus has no effect on one channel");
    }
    if (input->tags.dropped) {
        report(name, "warning: a cover or tag past %d MB is dropped", MAX_TAG_BYTES / 1000000);
    }
}
