// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/run/provenance.h"

#include <fcntl.h>
#include <libavutil/hash.h>
#include <sys/xattr.h>
#include <unistd.h>

#define ATTRIBUTE "user.unsing"

enum { FIELD_BYTES = sizeof(Digest), RECORD_BYTES = 3 * FIELD_BYTES + 1 };

static struct AVHashContext* digest_start(void)
{
    struct AVHashContext* hash = NULL;
    memory_check(av_hash_alloc(&hash, "murmur3"));
    av_hash_init(hash);
    return hash;
}

static Digest digest_finish(struct AVHashContext* hash)
{
    Digest digest;
    av_hash_final_hex(hash, (uint8_t*)digest.hex, sizeof digest.hex);
    av_hash_freep(&hash);
    return digest;
}

Digest digest_file(int fd)
{
    struct AVHashContext* const hash = digest_start();
    uint8_t block[65536];
    ssize_t count = 0;
    for (off_t at = 0; (count = pread(fd, block, sizeof block, at)) > 0; at += count) {
        av_hash_update(hash, block, (size_t)count);
    }
    const Digest digest = digest_finish(hash);
    return count == 0 ? digest : (Digest){""};
}

Digest digest_options(const SplitSettings* settings, size_t output, const AudioFormat* audio)
{
    AVIOContext* const out = io_buffer();
    avio_printf(out, "%zu %d %d %d", output, (int)audio->type, audio->encoding,
                settings->by_method ? (int)settings->method : -1);
    for (size_t i = 0; i < CONTROL_COUNT; ++i) {
        const UnsingControlInfo* const info = &CONTROL_TABLE[i].info;
        const float value = settings->controls.values[i] + 0.0f; // Makes -0 into 0
        if (value != info->initial) { // So that a new control leaves old records true
            avio_printf(out, " %s=%a", info->symbol, (double)value);
        }
    }
    const Blob text = io_take(out);
    struct AVHashContext* const hash = digest_start();
    av_hash_update(hash, text.bytes, (size_t)text.size);
    av_free(text.bytes);
    return digest_finish(hash);
}

static void print_record(char record[RECORD_BYTES], int fd, const Recipe* recipe)
{
    snprintf(record, RECORD_BYTES, "%32s %32s %32s\n", digest_file(fd).hex, recipe->input.hex,
             recipe->options.hex);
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
    print_record(record, fd, recipe);
    if (fsetxattr(fd, ATTRIBUTE, record, RECORD_BYTES - 1, 0) == 0) {
        return;
    }
    FILE* const ledger = open_ledger(true);
    if (ledger) {
        fputs(record, ledger);
        fclose(ledger);
    }
}

/// Counts the leading fields that are the same. An empty digest is like no other.
static Provenance compare(const char* record, const char* wanted)
{
    size_t same = 0;
    while (same < PROVENANCE_SAME && wanted[same * FIELD_BYTES] != ' ' &&
           strncmp(record, wanted, (same + 1) * FIELD_BYTES) == 0) {
        ++same;
    }
    return (Provenance)same;
}

Provenance provenance_of(const char* path, const Recipe* recipe)
{
    const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0) {
        return PROVENANCE_UNKNOWN;
    }
    char wanted[RECORD_BYTES];
    char record[RECORD_BYTES] = "";
    print_record(wanted, fd, recipe);
    fgetxattr(fd, ATTRIBUTE, record, RECORD_BYTES - 1);
    close(fd);
    Provenance best = compare(record, wanted);
    FILE* const ledger = open_ledger(false);
    if (ledger) {
        while (best != PROVENANCE_SAME && fgets(record, sizeof record, ledger)) {
            best = FFMAX(best, compare(record, wanted));
        }
        fclose(ledger);
    }
    return best;
}
