// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/input.h"

#include "cli/decoder_ffmpeg.h"
#include "cli/decoder_mpeg.h"
#include "cli/decoder_sndfile.h"
#include "cli/formats.h"
#include "cli/report.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct Input {
    const char* name;
    AudioInfo info;
    Source source; ///< The file, or the pipe from ffmpeg
    SourceWindow window;
    SNDFILE* sndfile; ///< One of these two is set
    mpg123_handle* mpeg;
    Ffmpeg ffmpeg;
    bool cut_short;
    bool damaged; ///< The decoder has met a fault
    int64_t frames_read;
};

static bool fail_with_ffmpeg(Input* input, const char* complaint)
{
    if (strstr(complaint, "does not contain any stream")) {
        return FAIL(input->name, "holds no audio");
    }
    if (input->cut_short || strstr(complaint, "moov atom not found")) {
        return FAIL(input->name, "is truncated, and cannot be decoded");
    }
    return FAIL(input->name, "is not an audio file, or is damaged (ffmpeg: %s)",
                *complaint ? complaint : "failed without a message");
}

/// `obstacle` says why nothing else could read the file.
static bool open_with_ffmpeg(Input* input, const char* obstacle)
{
    const int fd = ffmpeg_start(&input->ffmpeg, &input->source);
    if (fd < 0 && errno == ENOENT) {
        return input->cut_short ? fail_with_ffmpeg(input, "")
                                : FAIL(input->name,
                                       "%s; install ffmpeg to read M4A, video and "
                                       "other formats (on Debian: apt install ffmpeg)",
                                       obstacle);
    }
    if (fd < 0) {
        return FAIL(input->name, "cannot run ffmpeg: %s", strerror(errno));
    }
    source_close(&input->source);
    if (!source_open(&input->source, fd, input->name)) {
        return false;
    }
    const WavData wav = probe_wav(&input->source);
    input->sndfile = wav.plain ? sndfile_open_stream(&input->window, &wav, &input->info) : NULL;
    if (!input->sndfile) {
        source_close(&input->source);
        return fail_with_ffmpeg(input, ffmpeg_finish(&input->ffmpeg).complaint);
    }
    ffmpeg_describe(&input->ffmpeg, &input->info);
    return true;
}

static bool open_seekable(Input* input)
{
    Source* const source = &input->source;
    const WavData wav = probe_wav(source);
    const int64_t start = probe_past_id3(source);
    input->cut_short = probe_cut_short(source) || start > source->size;
    if (probe_chained_ogg(source)) {
        return open_with_ffmpeg(input, "holds more than one Ogg stream");
    }
    if (wav.mpeg || probe_mpeg(source, start)) {
        input->window = (SourceWindow){source, wav.offset, source->size - wav.offset, 0};
        input->mpeg = mpeg_open(&input->window, &input->info);
        input->info.format = wav.mpeg ? 0 : input->info.format;
        return input->mpeg || open_with_ffmpeg(input, "is a damaged or truncated MP3 file");
    }
    input->window = (SourceWindow){source, start, source->size - start, 0};
    input->sndfile = sndfile_open(&input->window, &input->info);
    if (!input->sndfile) {
        return open_with_ffmpeg(input, sf_error(NULL) == SF_ERR_UNRECOGNISED_FORMAT
                                           ? "is not in a known audio format"
                                           : "is damaged, truncated or in an unusual encoding");
    }
    // An Ogg file's length is in its last page.
    input->cut_short |= format_container(input->info.format) == SF_FORMAT_OGG && !input->info.exact;
    return true;
}

static bool open_decoder(Input* input)
{
    Source* const source = &input->source;
    if (source->head_size == 0) {
        return FAIL(input->name, "is empty");
    }
    const WavData wav = probe_wav(source);
    if (wav.plain && (!source->seekable || wav.size < 0)) {
        input->sndfile = sndfile_open_stream(&input->window, &wav, &input->info);
    }
    return input->sndfile || ((source->seekable || source_spool(source)) && open_seekable(input));
}

static bool check_limits(const Input* input)
{
    const AudioInfo* const info = &input->info;
    if (info->rate < UNSING_MIN_RATE || info->rate > UNSING_MAX_RATE) {
        return FAIL(input->name, "the sample rate is %d Hz; it must be from %d to %d Hz",
                    info->rate, UNSING_MIN_RATE, UNSING_MAX_RATE);
    }
    return info->channels.count <= UNSING_MAX_CHANNELS ||
           FAIL(input->name, "has %u channels; the most is %d", info->channels.count,
                UNSING_MAX_CHANNELS);
}

Input* input_open(const char* path)
{
    const bool standard = strcmp(path, "-") == 0;
    if (standard && isatty(STDIN_FILENO)) {
        report(input_name(path), "is a terminal; pipe audio into it, or name a file");
        return NULL;
    }
    Input* const input = calloc(1, sizeof *input);
    if (!input) {
        report(input_name(path), "%s", strerror(ENOMEM));
        return NULL;
    }
    input->name = input_name(path);
    input->window.source = &input->source;
    const int fd =
        standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (!source_open(&input->source, fd, input->name) || !open_decoder(input) ||
        !check_limits(input)) {
        input_free(input);
        return NULL;
    }
    return input;
}

void input_free(Input* input)
{
    if (!input) {
        return;
    }
    if (input->sndfile) {
        sf_close(input->sndfile);
    }
    mpg123_delete(input->mpeg);
    source_close(&input->source);
    if (input->ffmpeg.pid) {
        ffmpeg_finish(&input->ffmpeg);
    }
    tags_free(&input->info.tags);
    free(input);
}

const char* input_name(const char* path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

const AudioInfo* input_info(const Input* input)
{
    return &input->info;
}

/// Decides whether what was read will do, once there is no more.
static bool judge_end(Input* input)
{
    const double seconds = (double)input->frames_read / input->info.rate;
    const FfmpegResult ffmpeg =
        input->ffmpeg.pid ? ffmpeg_finish(&input->ffmpeg) : (FfmpegResult){.succeeded = true};
    input->cut_short |= input->info.exact && input->frames_read < input->info.frames;

    if (input->source.error) {
        return FAIL(input->name, "%s", strerror(input->source.error));
    }
    if (!ffmpeg.succeeded) {
        return fail_with_ffmpeg(input, ffmpeg.complaint);
    }
    if (input->damaged && input->window.position < input->window.length) {
        return FAIL(input->name, "is damaged, and cannot be decoded past %.1f s", seconds);
    }
    if (input->frames_read == 0) {
        return FAIL(input->name, "%sholds no audio", input->cut_short ? "is truncated, and " : "");
    }
    if (input->cut_short || input->damaged) {
        report(input->name, "warning: is truncated or damaged; using the %.1f s that it holds",
               seconds);
    } else if (*ffmpeg.complaint) {
        report(input->name, "warning: may be truncated or damaged (ffmpeg: %s)", ffmpeg.complaint);
    }
    return true;
}

int64_t input_read(Input* input, float* samples, uint32_t frames)
{
    const uint32_t channels = input->info.channels.count;
    int64_t count = 0;
    if (input->mpeg) {
        count = mpeg_read(input->mpeg, samples, (size_t)frames * channels);
        input->damaged |= count < 0;
        count = count < 0 ? 0 : count / channels;
    } else {
        count = sf_readf_float(input->sndfile, samples, frames);
        input->damaged |= sf_error(input->sndfile) != SF_ERR_NO_ERROR;
    }
    input->frames_read += count;
    return count > 0 || judge_end(input) ? count : -1;
}
