// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/formats.h"

#include <strings.h>

static const FileType types[] = {
    {"wav", {"wave", "bwf", "amb"}, SF_FORMAT_WAV},
    {"rf64", {"wav", "bwf"}, SF_FORMAT_RF64},
    {"w64", {NULL}, SF_FORMAT_W64},
    {"aiff", {"aif", "aifc"}, SF_FORMAT_AIFF},
    {"caf", {NULL}, SF_FORMAT_CAF},
    {"au", {"snd"}, SF_FORMAT_AU},
    {"flac", {NULL}, SF_FORMAT_FLAC},
    {"ogg", {"oga"}, SF_FORMAT_OGG | SF_FORMAT_VORBIS},
    {"opus", {"ogg", "oga"}, SF_FORMAT_OGG | SF_FORMAT_OPUS},
    {"mp3", {NULL}, SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III},
};
enum { TYPE_COUNT = sizeof types / sizeof *types };

uint32_t format_sample_bytes(int format)
{
    switch (format_encoding(format)) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8:
    case SF_FORMAT_ULAW:
    case SF_FORMAT_ALAW:
        return 1;
    case SF_FORMAT_PCM_16:
        return 2;
    case SF_FORMAT_PCM_24:
        return 3;
    case SF_FORMAT_PCM_32:
    case SF_FORMAT_FLOAT:
        return 4;
    case SF_FORMAT_DOUBLE:
        return 8;
    default:
        return 0;
    }
}

uint32_t format_integer_bits(int format)
{
    const int encoding = format_encoding(format);
    if (encoding == SF_FORMAT_ULAW || encoding == SF_FORMAT_ALAW) {
        return 16;
    }
    const bool floating = encoding == SF_FORMAT_FLOAT || encoding == SF_FORMAT_DOUBLE;
    return floating ? 0 : 8 * format_sample_bytes(format);
}

static bool listed(const char* const* words, const char* word)
{
    while (*words && strcasecmp(*words, word) != 0) {
        ++words;
    }
    return *words != NULL;
}

bool filetype_suits(const FileType* type, const char* extension)
{
    return strcasecmp(type->name, extension) == 0 || listed(type->extensions, extension);
}

const FileType* filetype_named(const char* name)
{
    for (size_t i = 0; i < TYPE_COUNT; ++i) {
        if (filetype_suits(&types[i], name)) {
            return &types[i];
        }
    }
    return NULL;
}

const FileType* filetype_of(const AudioInfo* info)
{
    const int container = info->format & SF_FORMAT_TYPEMASK;
    for (size_t i = 0; i < TYPE_COUNT; ++i) {
        const bool same = types[i].code == container ||
                          types[i].code == (container | format_encoding(info->format));
        if (same && filetype_format(&types[i], info->format, info)) {
            return &types[i];
        }
    }
    return filetype_named("wav");
}

bool filetype_read_only(const char* extension)
{
    static const char* const known[] = {"aac", "ac3", "alac", "ape", "avi",  "m4a", "m4b", "mka",
                                        "mkv", "mov", "mp2",  "mp4", "webm", "wma", "wv",  NULL};
    return listed(known, extension);
}

/// The plain encoding that holds all that the input's does. ADPCM and its like are not kept, since
/// they would pad the length to whole blocks.
static int plain_encoding(int format)
{
    switch (format_encoding(format)) {
    case SF_FORMAT_ALAC_20:
    case SF_FORMAT_ALAC_24:
    case SF_FORMAT_DWVW_24:
        return SF_FORMAT_PCM_24;
    case SF_FORMAT_ALAC_32:
        return SF_FORMAT_PCM_32;
    case 0:
    case SF_FORMAT_VORBIS:
    case SF_FORMAT_OPUS:
    case SF_FORMAT_MPEG_LAYER_I:
    case SF_FORMAT_MPEG_LAYER_II:
    case SF_FORMAT_MPEG_LAYER_III:
        return SF_FORMAT_FLOAT;
    default:
        return format_sample_bytes(format) ? format_encoding(format) : SF_FORMAT_PCM_16;
    }
}

/// The limits of the lossy encoders, which sf_format_check() does not know.
static bool within_limits(int format, int rate, uint32_t channels)
{
    switch (format_encoding(format)) {
    case SF_FORMAT_OPUS:
        return rate == 8000 || rate == 12000 || rate == 16000 || rate == 24000 || rate == 48000;
    case SF_FORMAT_VORBIS:
        return rate <= 200000;
    case SF_FORMAT_MPEG_LAYER_III:
        for (int full = rate; full <= 4 * rate; full *= 2) {
            if (full == 32000 || full == 44100 || full == 48000) {
                return channels <= 2;
            }
        }
        return false;
    default:
        return true;
    }
}

static bool can_hold(int format, const AudioInfo* info)
{
    const SF_INFO header = {
        .samplerate = info->rate, .channels = (int)info->channels.count, .format = format};
    return sf_format_check(&header) && within_limits(format, info->rate, info->channels.count);
}

int filetype_format(const FileType* type, int like, const AudioInfo* info)
{
    if (format_encoding(type->code)) {
        return can_hold(type->code, info) ? type->code : 0;
    }
    const int own = plain_encoding(like);
    const bool eight_bits = format_integer_bits(own) == 8;
    const int choices[] = {own, eight_bits ? SF_FORMAT_PCM_S8 : own,
                           eight_bits ? SF_FORMAT_PCM_U8 : own,
                           format_sample_bytes(own) <= 2 ? SF_FORMAT_PCM_16 : SF_FORMAT_PCM_24};
    for (size_t i = 0; i < sizeof choices / sizeof *choices; ++i) {
        if (can_hold(type->code | choices[i], info)) {
            return type->code | choices[i];
        }
    }
    return 0;
}
