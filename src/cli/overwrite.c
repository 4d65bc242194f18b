// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/overwrite.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

// Claims

/// An inode of 0 stands for no file.
typedef struct {
    dev_t device;
    ino_t inode;
} FileId;

typedef struct {
    const char* input; ///< Whose output it is, or NULL for an input itself
    FileId file;       ///< What is there now
    FileId folder;
    char base[NAME_MAX + 1];
} Claim;

struct Claims {
    size_t count;
    Claim taken[];
};

/// A device such as /dev/null has no content to lose, so it counts as no file.
static FileId identify(const struct stat* status)
{
    return S_ISCHR(status->st_mode) ? (FileId){0} : (FileId){status->st_dev, status->st_ino};
}

static bool same_file(FileId a, FileId b)
{
    return a.inode != 0 && a.inode == b.inode && a.device == b.device;
}

static bool look_up(const char* name, int standard_fd, struct stat* status)
{
    return (strcmp(name, "-") == 0 ? fstat(standard_fd, status) : stat(name, status)) == 0;
}

Claims* claims_new(size_t inputs)
{
    return memory_shared(sizeof(Claims) + inputs * (1 + OUTFILES_PER_JOB) * sizeof(Claim));
}

void claims_protect(Claims* claims, const char* path)
{
    struct stat status;
    // One socket is often both standard input and standard output.
    if (look_up(path, STDIN_FILENO, &status) && !S_ISSOCK(status.st_mode)) {
        claims->taken[claims->count++] = (Claim){.file = identify(&status)};
    }
}

static bool names_descriptor(const Target* target)
{
    return target_is_standard(target) || strncmp(target->name, "/dev/fd/", 8) == 0 ||
           strncmp(target->name, "/proc/self/fd/", 14) == 0;
}

/// Finds out what and where the target is. Sets errno on failure.
static bool locate(Target* target, Claim* claim)
{
    struct stat status;
    target->exists = look_up(target->name, STDOUT_FILENO, &status);
    if (target->exists) {
        claim->file = identify(&status);
        target->stream = !S_ISREG(status.st_mode) || names_descriptor(target);
        errno = EISDIR;
        if (target->stream) {
            return !S_ISDIR(status.st_mode);
        }
    } else if (errno != ENOENT) {
        return false;
    }
    char folder[PATH_MAX];
    if (!path_follow(target->path, target->name) || !path_beside(folder, target->path, ".") ||
        stat(folder, &status) != 0) {
        return false;
    }
    claim->folder = identify(&status);
    snprintf(claim->base, sizeof claim->base, "%s", basename(target->path));
    return true;
}

static bool is_free(const Claims* claims, const Claim* claim, const char* name)
{
    for (const Claim* other = claims->taken; other < claims->taken + claims->count; ++other) {
        if (!same_file(other->file, claim->file) &&
            !(same_file(other->folder, claim->folder) && strcmp(other->base, claim->base) == 0)) {
            continue;
        }
        if (!other->input) {
            return FAIL(name, "is an input, and will not be overwritten");
        }
        if (other->input == claim->input) {
            return FAIL(name, "two outputs cannot go to the same place");
        }
        return FAIL(source_name(claim->input), "%s is already an output of %s", name,
                    source_name(other->input));
    }
    return true;
}

bool claims_take(Claims* claims, const char* input, Target* target)
{
    const char* const name = target_name(target);
    Claim claim = {.input = input};
    if (!locate(target, &claim)) {
        return FAIL(name, "cannot write: %s", strerror(errno));
    }
    if (!is_free(claims, &claim, name)) {
        return false;
    }
    claims->taken[claims->count++] = claim;
    return true;
}

// Provenance

#define ATTRIBUTE "user.unsing"

/// A record is a line of digests, each followed by one character. Older records lack the last.
typedef enum { FIELD_OUTPUT, FIELD_FILE, FIELD_OPTIONS, FIELD_SOUND, FIELD_COUNT } Field;

enum { FIELD_BYTES = sizeof(Digest), RECORD_BYTES = FIELD_COUNT * FIELD_BYTES + 1 };

Digest digest_options(const SplitSettings* settings, size_t output, const AudioFormat* audio)
{
    AVIOContext* const out = io_buffer();
    avio_printf(out, "%zu %d %d %d%s", output, (int)audio->type, audio->encoding,
                settings->by_method ? (int)settings->method : -1,
                settings->two_pass ? " two-pass" : "");
    for (size_t i = 0; i < CONTROL_COUNT; ++i) {
        const UnsingControlInfo* const info = &CONTROL_TABLE[i].info;
        const float value = settings->controls.values[i] + 0.0f; // Makes -0 into 0
        if (value != info->initial) { // So that a new control leaves old records true
            avio_printf(out, " %s=%a", info->symbol, (double)value);
        }
    }
    const Blob text = io_take(out);
    struct AVHashContext* hash = digest_start();
    av_hash_update(hash, text.bytes, (size_t)text.size);
    av_free(text.bytes);
    return digest_finish(&hash);
}

/// NULL on failure.
static FILE* open_ledger(bool to_append)
{
    const char* const state = getenv("XDG_STATE_HOME");
    const bool chosen = state && *state == '/';
    const char* const root = chosen ? state : getenv("HOME");
    char path[PATH_MAX];
    if (!root || !path_print(path, "%s%s/unsing/outputs", root, chosen ? "" : "/.local/state")) {
        return NULL;
    }
    return to_append && !path_make_folders(path) ? NULL : fopen(path, to_append ? "ae" : "re");
}

void provenance_record(int fd, const Recipe* recipe)
{
    char record[RECORD_BYTES];
    snprintf(record, sizeof record, "%32s %32s %32s %32s\n", digest_file(fd).hex, recipe->file.hex,
             recipe->options.hex, recipe->sound.hex);
    if (fsetxattr(fd, ATTRIBUTE, record, RECORD_BYTES - 1, 0) == 0) {
        return;
    }
    FILE* const ledger = open_ledger(true);
    if (ledger) {
        fputs(record, ledger);
        fclose(ledger);
    }
}

static bool has_field(const char* record, Field field)
{
    return strlen(record) >= ((size_t)field + 1) * FIELD_BYTES;
}

/// An empty digest agrees with nothing.
static bool agrees(const char* record, Field field, const Digest* digest)
{
    return has_field(record, field) &&
           strncmp(record + (size_t)field * FIELD_BYTES, digest->hex, FIELD_BYTES - 1) == 0;
}

static Provenance compare(const char* record, const Digest* output, const Recipe* recipe)
{
    if (!agrees(record, FIELD_OUTPUT, output)) {
        return PROVENANCE_UNKNOWN;
    }
    if (agrees(record, FIELD_FILE, &recipe->file) || agrees(record, FIELD_SOUND, &recipe->sound)) {
        return agrees(record, FIELD_OPTIONS, &recipe->options) ? PROVENANCE_SAME
                                                               : PROVENANCE_OTHER_OPTIONS;
    }
    const bool compared = has_field(record, FIELD_SOUND) && recipe->sound.hex[0];
    return compared ? PROVENANCE_OTHER_SOUND : PROVENANCE_OTHER_FILE;
}

Provenance provenance_of(const char* path, const Recipe* recipe)
{
    const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0) {
        return PROVENANCE_UNKNOWN;
    }
    const Digest output = digest_file(fd);
    char record[RECORD_BYTES] = "";
    fgetxattr(fd, ATTRIBUTE, record, RECORD_BYTES - 1);
    close(fd);
    Provenance best = compare(record, &output, recipe);
    FILE* const ledger = open_ledger(false);
    if (ledger) {
        while (best != PROVENANCE_SAME && fgets(record, sizeof record, ledger)) {
            best = FFMAX(best, compare(record, &output, recipe));
        }
        fclose(ledger);
    }
    return best;
}
