// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/run/inputs.h"

#include "cli/media/formats.h"
#include "cli/read/reader.h"
#include "cli/system/report.h"

#include <fts.h>
#include <libavutil/avstring.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/// The length of the path of a stem's song without its extension, or 0 if this is no stem.
static size_t song_length(const char* path)
{
    static const char* const suffixes[] = {".vocal", ".backing"};
    const size_t title = path_title_length(path);
    for (size_t i = 0; i < FF_ARRAY_ELEMS(suffixes); ++i) {
        const size_t size = strlen(suffixes[i]);
        if (title > size && strncmp(path + title - size, suffixes[i], size) == 0) {
            return title - size;
        }
    }
    return 0;
}

/// A pattern such as *.mp3 names a stem along with its song or its fellow stem. Stems that are
/// named without any song are meant.
static bool is_earlier_stem(const char* const* names, size_t count, size_t index)
{
    const size_t length = song_length(names[index]);
    bool related = false;
    bool any_song = false;
    for (size_t i = 0; length > 0 && i < count; ++i) {
        const size_t other = song_length(names[i]);
        any_song |= other == 0;
        related |= i != index && strncmp(names[i], names[index], length) == 0 &&
                   (other == length || path_title_length(names[i]) == length);
    }
    return related && any_song;
}

static void add(Inputs* inputs, const char* path, size_t inner)
{
    inputs->files = checked(reallocarray(inputs->files, inputs->count + 1, sizeof(InputPath)));
    inputs->files[inputs->count++] = (InputPath){checked(strdup(path)), inner};
}

/// Tries in silence, and in a process of its own, which a decoder's crash may end. If there can be
/// no such process, the file's job will find out.
static bool is_readable(const char* path)
{
    const pid_t pid = fork();
    if (pid == 0) {
        close(STDERR_FILENO);
        _exit(reader_open(path) ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    int status = 0;
    return pid < 0 || waitpid(pid, &status, 0) < 0 || status == 0;
}

/// A well-known extension is enough, so that a song that cannot be read is reported.
static bool is_song(const FTSENT* entry)
{
    struct stat status;
    const bool exists = stat(entry->fts_path, &status) == 0;
    if (!exists || !S_ISREG(status.st_mode) || song_length(entry->fts_name) > 0) {
        return false;
    }
    const char* const extension = path_extension(entry->fts_name);
    if (!extension_is_media(extension) && !is_readable(entry->fts_path)) {
        return false;
    }
    if (av_match_name(extension, "zip,rar,7z,tar,iso,part,crdownload")) {
        return FAIL(entry->fts_path,
                    "warning: is passed over, as an archive or an unfinished download");
    }
    return true;
}

static int by_name(const FTSENT** a, const FTSENT** b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

/// Links to folders are not followed, so the search ends. Hidden names are not the user's songs.
static void search(Inputs* inputs, const char* folder)
{
    char root[PATH_MAX] = "";
    av_strlcpy(root, folder, sizeof root);
    FTS* const walk =
        fts_open((char*[]){root, NULL}, FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR, by_name);
    if (!walk) {
        report(folder, "%s", strerror(errno));
        ++inputs->failed;
        return;
    }
    const size_t before = inputs->count + inputs->failed;
    for (FTSENT* entry = fts_read(walk); entry; entry = fts_read(walk)) {
        if (entry->fts_level > 0 && entry->fts_name[0] == '.') {
            fts_set(walk, entry, FTS_SKIP);
        } else if (entry->fts_info == FTS_DNR || entry->fts_info == FTS_ERR) {
            report(entry->fts_path, "%s", strerror(entry->fts_errno));
            ++inputs->failed;
        } else if (is_song(entry)) {
            const size_t inner = strlen(root);
            add(inputs, entry->fts_path, inner + strspn(entry->fts_path + inner, "/"));
        }
    }
    fts_close(walk);
    if (inputs->count + inputs->failed == before) {
        report(folder, "holds no audio files to separate");
        ++inputs->failed;
    }
}

/// Whether the other stem of the same song is named too.
static bool has_other_stem(const char* const* names, size_t count, size_t index)
{
    const size_t length = song_length(names[index]);
    for (size_t i = 0; i < count; ++i) {
        if (song_length(names[i]) == length && strncmp(names[i], names[index], length) == 0 &&
            path_title_length(names[i]) != path_title_length(names[index])) {
            return true;
        }
    }
    return false;
}

void inputs_find(Inputs* inputs, const Options* options)
{
    const char* const* const names = options->inputs;
    const size_t count = options->input_count;
    for (size_t i = 0; i < count; ++i) {
        if (path_is_folder(names[i])) {
            search(inputs, names[i]);
        } else if (!is_earlier_stem(names, count, i)) {
            add(inputs, names[i], (size_t)(basename(names[i]) - names[i]));
        }
    }
    // A run like this one would have left both stems, so a single one may be the user's own.
    const size_t songs = inputs->count;
    const bool both = options->wanted[STEM_VOCAL] && options->wanted[STEM_BACKING];
    for (size_t i = 0; both && i < count; ++i) {
        if (is_earlier_stem(names, count, i) && !has_other_stem(names, count, i)) {
            add(inputs, names[i], 0);
        }
    }
    inputs->protected_count = inputs->count - songs;
    inputs->count = songs;
}

void inputs_free(Inputs* inputs)
{
    for (size_t i = 0; i < inputs->count + inputs->protected_count; ++i) {
        free(inputs->files[i].path);
    }
    free(inputs->files);
}
