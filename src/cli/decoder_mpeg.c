// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/decoder_mpeg.h"

#include <string.h>

static ssize_t on_read(void* window, void* bytes, size_t size)
{
    return window_read(window, bytes, (int64_t)size);
}

static off_t on_seek(void* window, off_t offset, int whence)
{
    return window_seek(window, offset, whence);
}

static void read_id3v2(const mpg123_id3v2* id3, Tags* tags)
{
    static const struct {
        char id[5];
        int kind;
    } frames[] = {
        {"TIT2", SF_STR_TITLE},     {"TPE1", SF_STR_ARTIST},      {"TALB", SF_STR_ALBUM},
        {"TDRC", SF_STR_DATE},      {"TYER", SF_STR_DATE},        {"TCON", SF_STR_GENRE},
        {"TCOP", SF_STR_COPYRIGHT}, {"TRCK", SF_STR_TRACKNUMBER},
    };
    for (size_t i = 0; i < id3->texts; ++i) {
        for (size_t f = 0; f < sizeof frames / sizeof *frames; ++f) {
            if (memcmp(id3->text[i].id, frames[f].id, 4) == 0) {
                tags_set(tags, frames[f].kind, id3->text[i].text.p);
            }
        }
    }
    tags_set(tags, SF_STR_COMMENT, id3->comment ? id3->comment->p : NULL);
}

/// ID3v1 fields are Latin-1, padded with zeros or spaces.
static void read_id3v1_field(const char* field, size_t size, Tags* tags, int kind)
{
    size = strnlen(field, size);
    while (size > 0 && field[size - 1] == ' ') {
        --size;
    }
    mpg123_string text;
    mpg123_init_string(&text);
    if (size > 0 && mpg123_store_utf8(&text, mpg123_text_latin1, (const uint8_t*)field, size)) {
        tags_set(tags, kind, text.p);
    }
    mpg123_free_string(&text);
}

static void read_tags(mpg123_handle* handle, Tags* tags)
{
    mpg123_id3v1* v1 = NULL;
    mpg123_id3v2* v2 = NULL;
    mpg123_id3(handle, &v1, &v2);
    if (v2) {
        read_id3v2(v2, tags);
    }
    if (v1) {
        read_id3v1_field(v1->title, sizeof v1->title, tags, SF_STR_TITLE);
        read_id3v1_field(v1->artist, sizeof v1->artist, tags, SF_STR_ARTIST);
        read_id3v1_field(v1->album, sizeof v1->album, tags, SF_STR_ALBUM);
        read_id3v1_field(v1->year, sizeof v1->year, tags, SF_STR_DATE);
        read_id3v1_field(v1->comment, sizeof v1->comment, tags, SF_STR_COMMENT);
    }
}

static bool describe(mpg123_handle* handle, AudioInfo* info)
{
    long rate = 0;
    int channels = 0;
    int encoding = 0;
    struct mpg123_frameinfo frame;
    // Allowing only the first frame's format makes the library convert any later one to it.
    if (mpg123_getformat(handle, &rate, &channels, &encoding) != MPG123_OK ||
        mpg123_info(handle, &frame) != MPG123_OK || mpg123_format_none(handle) != MPG123_OK ||
        mpg123_format(handle, rate, channels, MPG123_ENC_FLOAT_32) != MPG123_OK) {
        return false;
    }
    long encoder_delay = -1;
    mpg123_getstate(handle, MPG123_ENC_DELAY, &encoder_delay, NULL);
    const off_t frames = mpg123_length(handle);

    info->rate = (int)rate;
    info->channels.count = (uint32_t)channels;
    info->format = frame.layer == 3 ? SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III : 0;
    info->frames = frames > 0 ? frames : 0;
    info->exact = encoder_delay >= 0; // The header that states the delay states the length too
    return true;
}

mpg123_handle* mpeg_open(SourceWindow* window, AudioInfo* info)
{
    const long flags = MPG123_QUIET | MPG123_FORCE_FLOAT | MPG123_GAPLESS;
    mpg123_handle* const handle = mpg123_new(NULL, NULL);
    if (!handle || mpg123_param(handle, MPG123_ADD_FLAGS, flags, 0) != MPG123_OK ||
        mpg123_param(handle, MPG123_RESYNC_LIMIT, -1, 0) != MPG123_OK ||
        mpg123_replace_reader_handle(handle, on_read, on_seek, NULL) != MPG123_OK ||
        mpg123_open_handle(handle, window) != MPG123_OK || !describe(handle, info)) {
        mpg123_delete(handle);
        return NULL;
    }
    read_tags(handle, &info->tags);
    tags_read_native(&info->tags, window->source, SF_FORMAT_MPEG);
    return handle;
}

int64_t mpeg_read(mpg123_handle* handle, float* samples, size_t count)
{
    size_t size = 0;
    int result = MPG123_NEW_FORMAT;
    while (result == MPG123_NEW_FORMAT && size == 0) {
        result = mpg123_read(handle, samples, count * sizeof *samples, &size);
    }
    return size > 0 || result == MPG123_DONE ? (int64_t)(size / sizeof *samples) : -1;
}
