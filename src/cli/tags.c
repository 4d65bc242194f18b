// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/tags.h"

#include <ctype.h>
#include <libavutil/avstring.h>
#include <libavutil/bprint.h>
#include <libavutil/intreadwrite.h>

// Names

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

// The common form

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

/// Adds one of libavformat's tags, if it is new and holds for a stem. `found` has its fellows, and
/// may be NULL.
static void add_tag(Tags* tags, const AVDictionaryEntry* entry, const AVDictionary* found)
{
    const TagName* const name = tag_name(entry->key);
    const char* const key = name ? name->key : entry->key;
    if (!*entry->value || is_technical(entry) || tag_value(tags->text, key)) {
        return;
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

static void add_text(Tags* tags, const AVDictionary* found)
{
    for (const AVDictionaryEntry* entry = NULL; (entry = next_tag(found, entry));) {
        add_tag(tags, entry, found);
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

/// Adds the stream's picture, if it is a cover and is new.
static void add_cover(Tags* tags, const AVStream* stream)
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

// Reading

static Blob read_blob(Source* source, Span span)
{
    const int64_t size = span.end - span.start;
    if (size > MAX_TAG_BYTES || span.end > source->size) {
        return (Blob){0};
    }
    uint8_t* const bytes = checked(av_mallocz((size_t)size));
    source_peek(source, span.start, bytes, (size_t)size);
    return (Blob){bytes, (int)size};
}

static void add_container(Tags* tags, const AVFormatContext* context)
{
    add_text(tags, context->metadata);
    for (unsigned i = 0; i < context->nb_streams; ++i) {
        add_cover(tags, context->streams[i]);
    }
}

/// A video's track has a title and a language of its own, which are not the work's.
static void add_demuxer(Tags* tags, const Demuxer* demuxer)
{
    if (demuxer->context) {
        add_container(tags, demuxer->context);
    }
    if (demuxer->stream && isinf(demuxer->video_start)) {
        add_text(tags, demuxer->stream->metadata);
    }
}

/// Adds the text that another demuxer finds, or only its well-known tags.
static void add_reopened(Tags* tags, AVIOContext* io, const char* format, bool only_known)
{
    AVFormatContext* context = NULL;
    io_open_demuxer(&context, io, av_find_input_format(format), "export_all=1");
    if (!context) {
        return;
    }
    for (const AVDictionaryEntry* entry = NULL; (entry = next_tag(context->metadata, entry));) {
        if (!only_known || tag_name(entry->key)) {
            add_tag(tags, entry, only_known ? NULL : context->metadata);
        }
    }
    io_close_demuxer(context);
}

/// Lyrics3 is a run of fields, each a name of 3 letters and a size of 5 digits.
static void add_lyrics3(Tags* tags, Source* source, Span span)
{
    for (int64_t at = span.start + 11; at < span.end;) {
        char header[9] = "";
        source_peek(source, at, header, 8);
        const long size = FFMAX(strtol(header + 3, NULL, 10), 0);
        if (strncmp(header, "LYR", 3) == 0) {
            char* const text = checked(av_mallocz((size_t)size + 1));
            source_peek(source, at + 8, text, (size_t)size);
            add_tag(tags, &(AVDictionaryEntry){"lyrics", text}, NULL);
            av_free(text);
        }
        at += 8 + size;
    }
}

/// libavformat reads ID3 and APE tags only round sound, and of several only one. So each is shown
/// to it alone, beside what passes for the start of an AAC frame.
static void add_external(Tags* tags, Source* source, Span span)
{
    enum { DUMMY_BYTES = 32 };
    if (source_has(source, span.start, "LYRICSBEGIN")) {
        add_lyrics3(tags, source, span);
        return;
    }
    const int before = source_has(source, span.start, "ID3") ? 0 : DUMMY_BYTES;
    AVFormatContext* context = NULL;
    av_max_alloc(MAX_TAG_BYTES + MAX_TAG_BYTES / 8);
    io_open_demuxer(&context, io_padded_reader(source, span, before, DUMMY_BYTES - before),
                    av_find_input_format("aac"), "");
    demuxer_prepare(source);
    if (context) {
        add_container(tags, context);
    }
    io_close_demuxer(context);
    tags->external = true;
    tags->dropped |= span.end - span.start > MAX_TAG_BYTES;
}

/// ID3v2.4 has a zero between the values of a frame, and libavformat reads only the first. This
/// joins them, unless they are in UTF-16 or a TXXX frame.
static void add_id3_lists(Tags* tags)
{
    enum { HEADER_BYTES = 10, UTF_8 = 3 };
    const Blob id3 = tags->id3;
    if (id3.size < HEADER_BYTES || id3.bytes[3] != 4 || id3.bytes[5] != 0) {
        return;
    }
    AVDictionary* found = NULL;
    for (int at = HEADER_BYTES, size = 0; at + HEADER_BYTES < id3.size; at += HEADER_BYTES + size) {
        const uint8_t* const frame = id3.bytes + at;
        const char id[5] = {(char)frame[0], (char)frame[1], (char)frame[2], (char)frame[3]};
        const char* const text = (const char*)frame + HEADER_BYTES + 1;
        size = FFMIN(id3_size(frame + 4), id3.size - at - HEADER_BYTES);
        const bool narrow = frame[HEADER_BYTES] == 0 || frame[HEADER_BYTES] == UTF_8;
        if (id[0] != 'T' || !tag_name(id) || frame[9] != 0 || size < 3 || !narrow ||
            !memchr(text, 0, (size_t)size - 2)) {
            continue;
        }
        char* const list = checked(av_mallocz((size_t)size));
        for (int i = 0; i < size - 1; ++i) {
            list[i] = (char)(text[i] == 0 && i < size - 2 && text[i + 1] != 0 ? ';' : text[i]);
        }
        av_dict_set(&found, id, list, AV_DICT_DONT_STRDUP_VAL);
    }
    add_text(tags, found);
    av_dict_free(&found);
}

static Blob read_flac_comments(Source* source, int64_t start)
{
    enum { COMMENTS = 4, LAST = 0x80 };
    uint8_t header[4] = {0};
    for (int64_t at = start + 4; header[0] < LAST;) {
        if (!source_peek(source, at, header, sizeof header)) {
            break;
        }
        const Span body = {at + 4, at + 4 + AV_RB24(header + 1)};
        if (header[0] % LAST == COMMENTS) {
            return read_blob(source, body);
        }
        at = body.end;
    }
    return (Blob){0};
}

static void strip_ogg_lead(Blob* packet)
{
    const bool opus = packet->size > 8 && memcmp(packet->bytes, "OpusTags", 8) == 0;
    const bool vorbis = packet->size > 7 && memcmp(packet->bytes, "\3vorbis", 7) == 0;
    packet->size = opus || vorbis ? packet->size - 7 - opus : 0;
    if (packet->size > 0) {
        memmove(packet->bytes, packet->bytes + 7 + opus, (size_t)packet->size);
    }
}

void tags_read(Tags* tags, Source* source, const Probe* probe, const Demuxer* demuxer)
{
    strip_ogg_lead(&tags->xiph);
    if (probe_is(probe, "flac")) {
        tags->xiph = read_flac_comments(source, probe->span.start);
    }
    // MPEG audio has no tags of its own, so its first ID3v2 tag stands for them.
    const bool bare = probe->framed && probe->chunks.id3.end == 0;
    const Span id3 = bare && probe->tag_count > 0 ? probe->tags[0] : probe->chunks.id3;
    const bool own_id3 = id3.end - id3.start > 10 && source_has(source, id3.start, "ID3");
    if (own_id3) {
        tags->id3 = read_blob(source, id3);
        add_id3_lists(tags);
        add_external(tags, source, id3);
    } else {
        add_demuxer(tags, demuxer);
    }
    tags->stored_text = av_dict_count(tags->text);
    tags->stored_covers = tags->cover_count;

    add_demuxer(tags, demuxer);
    if (probe_is(probe, "mov")) { // Its tempo comes only along with all the boxes that have no name
        add_reopened(tags, io_reader(source, probe->span), "mov", true);
    } else if (probe->wrapper.end > 0) {
        add_reopened(tags, io_reader(source, probe->wrapper), "wav", false);
    }
    for (size_t i = 0; i < probe->tag_count; ++i) {
        if (!own_id3 || probe->tags[i].start != id3.start) {
            add_external(tags, source, probe->tags[i]);
        }
    }
    for (size_t i = 0; i < probe->chunks.kept_count; ++i) {
        tags->dropped |= probe->chunks.kept[i].end - probe->chunks.kept[i].start > MAX_TAG_BYTES;
    }
}
