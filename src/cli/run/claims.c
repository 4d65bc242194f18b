// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/run/claims.h"

#include "cli/system/memory.h"
#include "cli/system/report.h"
#include "cli/system/source.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/// An inode of 0 stands for no file.
typedef struct {
    dev_t device;
    ino_t inode;
} FileId;

typedef struct {
    size_t job;
    FileId file; ///< What is there now
    FileId folder;
    char base[NAME_MAX + 1];
} Claim;

struct Claims {
    size_t size; ///< Of the mapping, in bytes
    const InputPath* files;
    size_t input_count;
    FileId* inputs;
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

Claims* claims_new(const Inputs* inputs)
{
    const size_t count = inputs->count + inputs->protected_count;
    const size_t size =
        sizeof(Claims) + count * (OUTFILES_PER_JOB * sizeof(Claim) + sizeof(FileId));
    Claims* const claims = memory_shared(size);
    *claims =
        (Claims){size, inputs->files, count, (FileId*)&claims->taken[count * OUTFILES_PER_JOB], 0};
    for (size_t i = 0; i < count; ++i) {
        struct stat status;
        const bool exists = look_up(inputs->files[i].path, STDIN_FILENO, &status);
        // One socket is often both standard input and standard output.
        if (exists && !S_ISSOCK(status.st_mode)) {
            claims->inputs[i] = identify(&status);
        }
    }
    return claims;
}

void claims_free(Claims* claims)
{
    munmap(claims, claims->size);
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
    if (!path_follow(target->path, target->name)) {
        return false;
    }
    if (!path_beside(folder, target->path, ".")) {
        return false;
    }
    if (stat(folder, &status) != 0) {
        return false;
    }
    claim->folder = identify(&status);
    snprintf(claim->base, sizeof claim->base, "%s", basename(target->path));
    return true;
}

static bool is_free(const Claims* claims, const Claim* claim, const char* name)
{
    for (size_t i = 0; i < claims->input_count; ++i) {
        if (same_file(claims->inputs[i], claim->file)) {
            return FAIL(name, "is an input, and will not be overwritten");
        }
    }
    for (const Claim* other = claims->taken; other < claims->taken + claims->count; ++other) {
        if (!same_file(other->file, claim->file) &&
            !(same_file(other->folder, claim->folder) && strcmp(other->base, claim->base) == 0)) {
            continue;
        }
        if (other->job == claim->job) {
            return FAIL(name, "two outputs cannot go to the same place");
        }
        return FAIL(source_name(claims->files[claim->job].path), "%s is already an output of %s",
                    name, source_name(claims->files[other->job].path));
    }
    return true;
}

bool claims_take(Claims* claims, size_t job, Target* target)
{
    const char* const name = target_name(target);
    Claim claim = {.job = job};
    if (!locate(target, &claim)) {
        return FAIL(name, "cannot write: %s", strerror(errno));
    }
    if (!is_free(claims, &claim, name)) {
        return false;
    }
    claims->taken[claims->count++] = claim;
    return true;
}
