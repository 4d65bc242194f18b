// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/tags/tags.h"

#include <ctype.h>
#include <libavcodec/avcodec.h>
#include <libavutil/avstring.h>
#include <libavutil/bprint.h>

static const TagName names[] = {
    {"title", "TIT2", NULL, NULL, NULL},
    {"artist", "TPE1", NULL, "author", NULL},
    {"album", "TALB", NULL, NULL, NULL},
    {"album_artist", "TPE2", "ALBUMARTIST", "album artist", NULL},
    {"composer", "TCOM", NULL, "TCM", NULL},
    {"genre", "TCON", NULL, NULL, NULL},
    {"date", "TDRC", NULL, "year,TYER,TYE,WM/Year,date_released,recorded date", NULL},
    {"track", "TRCK", "TRACKNUMBER", "track number", NULL},
    {"disc", "TPOS", "DISCNUMBER", "TPA", NULL},
    {"comment", "COMM", NULL, "comments", NULL},
    {"lyrics", "USLT", NULL, "unsyncedlyrics,unsynced lyrics,WM/Lyrics", NULL},
    {"copyright", "TCOP", NULL, "TCR", NULL},
    {"encoded_by", "TENC", "ENCODEDBY", NULL, NULL},
    {"language", "TLAN", NULL, NULL, NULL},
    {"publisher", "TPUB", NULL, "TPB", NULL},
    {"performer", "TPE3", NULL, NULL, NULL},
    {"compilation", "TCMP", NULL, NULL, NULL},
    {"grouping", "TIT1", NULL, "TT1", NULL},
    {"subtitle", "TIT3", NULL, "TT3", NULL},
    {"lyricist", "TEXT", NULL, "TXT", NULL},
    {"remixer", "TPE4", NULL, "TP4", NULL},
    {"bpm", "TBPM", NULL, "TBP,tmpo,WM/BeatsPerMinute", NULL},
    {"initialkey", "TKEY", NULL, "TKE", NULL},
    {"isrc", "TSRC", NULL, "TRC,WM/ISRC", NULL},
    {"work", NULL, NULL, "[169]wrk", "\251wrk"},
    {"originalartist", "TOPE", NULL, "TOA", NULL},
    {"mood", "TMOO", NULL, NULL, NULL},
    {"media", "TMED", NULL, NULL, NULL},
    {"originaldate", "TDOR", NULL, "TORY", NULL},
    {"sort_name", "TSOT", "TITLESORT", "title-sort", "sonm"},
    {"sort_artist", "TSOP", "ARTISTSORT", "artist-sort", "soar"},
    {"sort_album", "TSOA", "ALBUMSORT", "album-sort", "soal"},
    {"sort_album_artist", "TSO2", "ALBUMARTISTSORT", NULL, "soaa"},
    {"sort_composer", "TSOC", "COMPOSERSORT", NULL, "soco"},
};

const TagName* tag_name(const char* name)
{
    name = av_stristart(name, "lyrics-", NULL) ? "lyrics" : name; // A language follows
    for (const TagName* each = names; each < names + FF_ARRAY_ELEMS(names); ++each) {
        if (av_match_name(name, each->key) || av_match_name(name, each->id3) ||
            av_match_name(name, each->xiph) || av_match_name(name, each->aliases)) {
            return each;
        }
    }
    return NULL;
}

void tags_free(Tags* tags)
{
    av_dict_free(&tags->text);
    for (Cover* cover = tags->covers; cover < tags->covers + tags->cover_count; ++cover) {
        av_packet_free(&cover->image);
        av_free(cover->description);
        av_free(cover->file_name);
    }
    av_free(tags->id3.bytes);
    av_free(tags->xiph.bytes);
}

const char* tag_value(const AVDictionary* tags, const char* key)
{
    const AVDictionaryEntry* const entry = av_dict_get(tags, key, NULL, 0);
    return entry ? entry->value : NULL;
}

/// `words` ends at a comma. Each of its spaces stands for a space, a dash, an underscore or
/// nothing.
static bool starts_with_words(const char* text, const char* words)
{
    for (; *words != ','; ++words) {
        if (*words == ' ') {
            text += strspn(text, " -_");
        } else if (av_tolower(*text++) != *words) {
            return false;
        }
    }
    return true;
}

bool tag_describes_samples(const char* name)
{
    // Taggers vary their names freely, so these count anywhere. A short one must start a word,
    // as "peak" is in "speaker".
    static const char marks[] =
        "replay gain,track gain,album gain,mp3gain,aacgain,autogain,r128,ebur128,bs1770,"
        "rva,relvol,itunnorm,soundcheck,loudness,lufs,lra,rms,peak,true peak,max peak,average "
        "level,wmadrc,"
        "dynamic range,waveform,serato autotags,serato overview,traktor4,itunsmpb,encoding params,"
        "acoustid,chromaprint,fingerprint,musicip,accuraterip,ctdb,checksum,audio hash,crc,md5,"
        "sha 1,sha 2,sha 5,mqa,hdcd,";
    for (const char* at = name; *at; ++at) {
        const bool inside = at > name && isalpha((unsigned char)at[-1]) &&
                            !(islower((unsigned char)at[-1]) && isupper((unsigned char)*at));
        for (const char* each = marks; *each; each = strchr(each, ',') + 1) {
            if ((!inside || strcspn(each, ",") > 5) && starts_with_words(at, each)) {
                return true;
            }
        }
    }
    return av_match_name(name, "DR,album DR,hash");
}

void tags_copy_for_stem(AVDictionary** to, const AVDictionary* from)
{
    for (const AVDictionaryEntry* entry = NULL; (entry = next_tag(from, entry));) {
        if (!tag_describes_samples(entry->key)) {
            av_dict_set(to, entry->key, entry->value, 0);
        }
    }
}

/// Whether a tag tells of the input's encoding, or is a total that joins another tag.
static bool is_technical(const AVDictionaryEntry* entry)
{
    static const char keys[] = "encoder,major_brand,minor_version,compatible_brands,handler_name,"
                               "vendor_id,duration,TLEN,BPS,tracktotal,"
                               "totaltracks,disctotal,totaldiscs,WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
    static const char* const starts[] = {"id3v2_priv.", "_STATISTICS_", "NUMBER_OF_", "BPS-",
                                         "DURATION-"};
    for (size_t i = 0; i < FF_ARRAY_ELEMS(starts); ++i) {
        if (av_stristart(entry->key, starts[i], NULL)) {
            return true;
        }
    }
    return av_match_name(entry->key, keys) || tag_describes_samples(entry->key) ||
           (av_match_name(entry->key, "language") && strcmp(entry->value, "und") == 0);
}

/// ID3v1 and the older chunks name no encoding. What is not UTF-8 is taken for Latin-1.
static void append_utf8(AVBPrint* out, const char* text)
{
    const uint8_t* const end = (const uint8_t*)text + strlen(text);
    bool valid = true;
    for (const uint8_t* at = (const uint8_t*)text; valid && at < end;) {
        int32_t code = 0;
        valid = av_utf8_decode(&code, &at, end, AV_UTF8_FLAG_ACCEPT_NON_CHARACTERS) >= 0;
    }
    for (const uint8_t* at = (const uint8_t*)text; at < end; ++at) {
        if (valid || *at < 0x80) {
            av_bprint_chars(out, (char)*at, 1);
        } else {
            av_bprintf(out, "%c%c", 0xC0 | *at >> 6U, 0x80 | (*at & 0x3FU));
        }
    }
}

/// Xiph comments keep the total of "3/12" apart.
static const char* total_of(const AVDictionary* found, const char* key)
{
    const bool track = strcmp(key, "track") == 0;
    if (!track && strcmp(key, "disc") != 0) {
        return NULL;
    }
    const char* const total = tag_value(found, track ? "tracktotal" : "disctotal");
    return total ? total : tag_value(found, track ? "totaltracks" : "totaldiscs");
}

void tags_add_text(Tags* tags, const AVDictionary* found)
{
    for (const AVDictionaryEntry* entry = NULL; (entry = next_tag(found, entry));) {
        const TagName* const name = tag_name(entry->key);
        const char* const key = name ? name->key : entry->key;
        if (!*entry->value || is_technical(entry) || tag_value(tags->text, key)) {
            continue;
        }
        AVBPrint value;
        av_bprint_init(&value, 0, MAX_TAG_BYTES);
        append_utf8(&value, entry->value);
        const char* const total = strchr(entry->value, '/') ? NULL : total_of(found, key);
        if (total) {
            av_bprintf(&value, "/%.9s", total);
        }
        const size_t bytes = tags->text_bytes + strlen(key) + value.len;
        if (bytes < MAX_TAG_BYTES && av_dict_count(tags->text) < MAX_TAGS) {
            memory_check(av_dict_set(&tags->text, key, value.str, 0));
            tags->text_bytes = bytes;
        } else {
            tags->dropped = true;
        }
        av_bprint_finalize(&value, NULL);
    }
}

/// libavformat gives the role by its name. These are the starts of those names, from role 0 on.
static int role_of(const char* name)
{
    static const char* const roles[] = {
        "Other",        "32x32",       "Other file", "Cover (front", "Cover (back", "Leaflet",
        "Media",        "Lead",        "Artist",     "Conductor",    "Band/Orch",   "Composer",
        "Lyricist",     "Recording",   "During rec", "During perf",  "Movie",       "A bright",
        "Illustration", "Band/artist", "Publisher"};
    for (int role = FF_ARRAY_ELEMS(roles) - 1; name && role >= 0; --role) {
        if (av_strstart(name, roles[role], NULL)) {
            return role;
        }
    }
    return 3;
}

void tags_add_cover(Tags* tags, const AVStream* stream)
{
    const AVPacket* const image = &stream->attached_pic;
    const AVCodecParameters* const codec = stream->codecpar;
    const AVCodecDescriptor* const kind = avcodec_descriptor_get(codec->codec_id);
    if (image->size <= 0 || !kind || !kind->mime_types) {
        return;
    }
    for (const Cover* old = tags->covers; old < tags->covers + tags->cover_count; ++old) {
        if (old->image->size == image->size &&
            memcmp(old->image->data, image->data, (size_t)image->size) == 0) {
            return;
        }
    }
    if (image->size > MAX_TAG_BYTES || tags->cover_count == MAX_COVERS) {
        tags->dropped = true;
        return;
    }
    const char* const title = tag_value(stream->metadata, "title");
    const char* const file_name = tag_value(stream->metadata, "filename");
    tags->covers[tags->cover_count++] = (Cover){
        .image = checked(av_packet_clone(image)),
        .codec = kind->id,
        .mime_type = kind->mime_types[0],
        .width = codec->width,
        .height = codec->height,
        .role = role_of(tag_value(stream->metadata, "comment")),
        .description = checked(av_strndup(title ? title : "", 1024)),
        .file_name = file_name ? checked(av_strdup(file_name)) : NULL,
    };
}
