// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/decoder_ffmpeg.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LOG_BYTES = 65536 };

/// The file is ffmpeg's standard input, so its name never reaches ffmpeg, and it is opened as a
/// file so that ffmpeg can seek. The list of protocols keeps a playlist off the network.
static int spawn(pid_t* pid, int input, int output, int log)
{
    char* const arguments[] = {
        "ffmpeg",
        "-nostdin",
        "-hide_banner",
        "-nostats",
        "-loglevel",
        "level+info",
        "-protocol_whitelist",
        "file",
        "-i",
        "file:/dev/stdin",
        "-vn",
        "-sn",
        "-dn",
        "-codec:a",
        "pcm_f32le",
        "-f",
        "wav",
        "pipe:1",
        NULL,
    };
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, log, STDERR_FILENO);
    const int error = posix_spawnp(pid, arguments[0], &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

int ffmpeg_start(Ffmpeg* ffmpeg, const Source* source)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return -1;
    }
    ffmpeg->log = memfd_create("ffmpeg", MFD_CLOEXEC);
    const int error =
        ffmpeg->log < 0 ? errno : spawn(&ffmpeg->pid, source->fd, ends[1], ffmpeg->log);
    close(ends[1]);
    if (error == 0) {
        return ends[0];
    }
    close(ends[0]);
    close(ffmpeg->log);
    ffmpeg->pid = 0;
    errno = error;
    return -1;
}

/// The rest of the first line that holds `mark`, kept in `log`, or "".
static const char* find_line(const Ffmpeg* ffmpeg, const char* mark, char log[LOG_BYTES])
{
    const ssize_t size = pread(ffmpeg->log, log, LOG_BYTES - 1, 0);
    log[size > 0 ? size : 0] = '\0';
    char* const found = strstr(log, mark);
    if (!found) {
        return "";
    }
    found[strcspn(found, "\n")] = '\0';
    return found + strlen(mark);
}

/// Reads h:m:s.
static double parse_duration(const char* text)
{
    char* end = NULL;
    double seconds = strtod(text, &end);
    while (*end == ':') {
        seconds = seconds * 60 + strtod(end + 1, &end);
    }
    return seconds > 0 && seconds < 1e9 ? seconds : 0;
}

void ffmpeg_describe(const Ffmpeg* ffmpeg, AudioInfo* info)
{
    char log[LOG_BYTES];
    info->frames = (int64_t)(parse_duration(find_line(ffmpeg, "  Duration: ", log)) * info->rate);

    const char* const stream = find_line(ffmpeg, ": Audio: ", log);
    info->format = SF_FORMAT_FLOAT;
    if (strstr(stream, "(24 bit)")) {
        info->format = SF_FORMAT_PCM_24;
    } else if (strstr(stream, ", s16")) {
        info->format = SF_FORMAT_PCM_16;
    }
}

FfmpegResult ffmpeg_finish(Ffmpeg* ffmpeg)
{
    int status = 0;
    const bool ended = waitpid(ffmpeg->pid, &status, 0) == ffmpeg->pid;
    FfmpegResult result = {.succeeded = ended && WIFEXITED(status) && WEXITSTATUS(status) == 0};

    char log[LOG_BYTES];
    const char* text = find_line(ffmpeg, "[error] ", log);
    text = *text ? text : find_line(ffmpeg, "[fatal] ", log);
    const char* const own_name = strstr(text, "/dev/stdin: ");
    text = own_name ? strchr(own_name, ' ') + 1 : text;
    snprintf(result.complaint, sizeof result.complaint, "%.199s", text);

    close(ffmpeg->log);
    ffmpeg->pid = 0;
    return result;
}
