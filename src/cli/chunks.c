// SPDX-License-Identifier: GPL-3.0-or-later

// The chunks of WAV, RF64, W64, AIFF and CAF.

#include "cli/containers.h"

#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>
#include <string.h>

typedef struct {
    const char* magic;
    const char* form; ///< At `form_at`
    int form_at;
    Type type;
    int first;      ///< The offset of the first chunk
    int id_bytes;   ///< Of which the first four tell chunks apart
    int size_bytes; ///< 4 or 8
    int alignment;
    bool big_endian;
} Dialect;

static const Dialect dialects[] = {
    {"RIFF", "WAVE", 8, TYPE_WAV, 12, 4, 4, 2, false},
    {"RIFX", "WAVE", 8, TYPE_WAV, 12, 4, 4, 2, true},
    {"RF64", "WAVE", 8, TYPE_RF64, 12, 4, 4, 2, false},
    {"BW64", "WAVE", 8, TYPE_RF64, 12, 4, 4, 2, false},
    {"riff", "wave", 24, TYPE_W64, 40, 16, 8, 8, false},
    {"FORM", "AIF", 8, TYPE_AIFF, 12, 4, 4, 2, true},
    {"caff", "desc", 8, TYPE_CAF, 8, 4, 8, 1, true},
};

/// Apple's layout tags that are not in WAV's order, with each channel's bit in a WAV mask.
static const struct {
    uint32_t tag;
    const char* bits;
} apple_orders[] = {
    {109, "01452"},   {110, "014528"},   {114, "201"},      {116, "2018"},   {118, "01452"},
    {119, "02145"},   {120, "20145"},    {122, "014523"},   {123, "021453"}, {124, "201453"},
    {125, "0123458"}, {127, "26701453"}, {129, "01452367"}, {138, "01453"},  {139, "014528"},
    {141, "201458"},  {142, "2014583"},  {150, "021"},      {151, "0218"},   {152, "0213"},
};

enum { WAV_SPEAKERS = 18, APPLE_B_FORMAT = 107, APPLE_DESCRIPTION_BYTES = 20 };

typedef struct {
    Source* source;
    Span file;
    const Dialect* dialect;
    Chunks chunks;
    bool mpeg;
} Walk;

/// 0 past the end.
static uint64_t number_at(const Walk* walk, int64_t offset, int size)
{
    uint8_t bytes[8] = {0};
    source_peek(walk->source, offset, bytes, (size_t)size);
    return walk->dialect->big_endian ? AV_RB64(bytes) >> (64 - 8 * size) : AV_RL64(bytes);
}

/// Programs that write to a pipe state a size of about 2 or 4 GiB.
static bool is_placeholder(uint64_t size)
{
    const uint64_t margin = 0x1000000;
    return (size + margin) % (UINT64_C(1) << 31U) <= margin + 0x100 && size > margin;
}

static int64_t data_bytes(const Walk* walk, int64_t body, uint64_t size)
{
    const bool rf64 = walk->dialect->type == TYPE_RF64;
    size = rf64 ? number_at(walk, walk->file.start + 28, 8) : size;
    if (size == 0) {
        const bool only_tags =
            source_has(walk->source, body, "LIST") || source_has(walk->source, body, "id3 ");
        return only_tags ? 0 : -1;
    }
    if (rf64 || walk->dialect->size_bytes == 8) {
        return size < INT64_MAX / 4 ? (int64_t)size : -1;
    }
    const int64_t rest = walk->file.end - walk->file.start - 8;
    const bool whole = (int64_t)number_at(walk, walk->file.start + 4, 4) == rest;
    return !whole && (rest > UINT32_MAX || is_placeholder(size)) ? -1 : (int64_t)size;
}

static void read_wav_format(Walk* walk, int64_t body)
{
    enum { PCM = 1, FLOAT = 3, ALAW = 6, ULAW = 7, MP2 = 0x50, MP3 = 0x55, EXTENSIBLE = 0xFFFE };
    enum { B_FORMAT = 0x0721 };
    Chunks* const chunks = &walk->chunks;
    chunks->extensible = number_at(walk, body, 2) == EXTENSIBLE;
    const uint64_t code = number_at(walk, body + (chunks->extensible ? 24 : 0), 2);
    chunks->pcm = type_family(chunks->type) == TYPE_WAV && !chunks->big_endian &&
                  (code == PCM || code == FLOAT || code == ALAW || code == ULAW);
    walk->mpeg = code == MP2 || code == MP3;
    if (chunks->extensible && number_at(walk, body + 28, 2) == B_FORMAT) {
        chunks->channels.ambisonic = AMBISONIC_FUMA;
    }
}

/// Leaves the mask 0 unless each channel has a loudspeaker of its own.
static void set_order(Channels* channels, const char* bits)
{
    channels->count = (uint32_t)strlen(bits);
    uint32_t found = 0;
    for (int bit = 0; bit < WAV_SPEAKERS; ++bit) {
        const char* const place = strchr(bits, '0' + bit);
        if (place) {
            channels->from[found++] = (uint8_t)(place - bits);
            channels->mask |= UINT64_C(1) << bit;
        }
    }
    channels->reordered = found == channels->count;
    channels->mask = channels->reordered ? channels->mask : 0;
}

static void read_apple_layout(Walk* walk, int64_t body)
{
    Channels* const channels = &walk->chunks.channels;
    const uint64_t tag = number_at(walk, body, 2);
    const uint64_t described = number_at(walk, body, 4) == 0 ? number_at(walk, body + 8, 4) : 0;
    *channels = (Channels){.ambisonic = tag == APPLE_B_FORMAT ? AMBISONIC_FUMA : AMBISONIC_NO};
    for (size_t i = 0; i < FF_ARRAY_ELEMS(apple_orders); ++i) {
        if (apple_orders[i].tag == tag) {
            set_order(channels, apple_orders[i].bits);
        }
    }
    if (described > 2 && described <= UNSING_MAX_CHANNELS) {
        char bits[UNSING_MAX_CHANNELS + 1] = "";
        for (int c = 0; c < (int)described; ++c) {
            const uint64_t label = number_at(walk, body + 12 + c * APPLE_DESCRIPTION_BYTES, 4);
            bits[c] = (char)('0' + FFMIN(label - 1, WAV_SPEAKERS));
        }
        set_order(channels, bits);
    }
}

static void read_chunk(Walk* walk, const char* id, Span whole, int64_t body)
{
    static const char kept[] = "LIST,bext,iXML,axml,cart,cue ,plst,smpl,inst,acid,NAME,AUTH,(c) ,"
                               "ANNO,COMT,MARK,CHAN,info";
    Chunks* const chunks = &walk->chunks;
    if (strcmp(id, "fmt ") == 0) {
        read_wav_format(walk, body);
    } else if (av_match_name(id, "chan") && chunks->big_endian) {
        read_apple_layout(walk, body);
    } else if (av_match_name(id, "id3 ")) {
        chunks->id3 = (Span){body, FFMIN(whole.end, walk->file.end)};
    }
    const bool fits_stem = chunks->type != TYPE_W64 && strcmp(walk->dialect->magic, "RIFX") != 0;
    if (fits_stem && av_match_name(id, kept) && chunks->kept_count < MAX_KEPT_CHUNKS) {
        chunks->kept[chunks->kept_count++] = whole;
    }
}

static void walk_chunks(Walk* walk)
{
    const Dialect* const dialect = walk->dialect;
    const int header = dialect->id_bytes + dialect->size_bytes;
    bool found_data = false;
    for (int64_t at = walk->file.start + dialect->first; at + header <= walk->file.end;) {
        char id[5] = "";
        source_peek(walk->source, at, id, 4);
        uint64_t size = number_at(walk, at + dialect->id_bytes, dialect->size_bytes);
        size -= dialect->type == TYPE_W64 ? (uint64_t)header : 0;
        const bool data = !found_data && (strcmp(id, "data") == 0 || strcmp(id, "SSND") == 0);
        if (data) {
            found_data = true;
            walk->chunks.data_bytes = data_bytes(walk, at + header, size);
            size = (uint64_t)walk->chunks.data_bytes;
            const int64_t held = (int64_t)FFMIN(size, (uint64_t)(walk->file.end - at - header));
            walk->chunks.mpeg = walk->mpeg ? (Span){at + header, at + header + held} : (Span){0};
        }
        if (id[0] == '\0' || size > (uint64_t)(walk->file.end - at - header)) {
            walk->chunks.truncated = data && walk->source->seekable && (int64_t)size >= 0;
            break;
        }
        const Span whole = {at, at + header + FFALIGN((int64_t)size, dialect->alignment)};
        read_chunk(walk, id, whole, at + header);
        at = whole.end;
        walk->chunks.end = found_data ? FFMIN(at, walk->file.end) : 0;
    }
    walk->chunks.pcm &= found_data;
    walk->chunks.truncated |= !found_data && walk->source->seekable;
}

Chunks chunks_read(Source* source, Span file)
{
    for (const Dialect* each = dialects; each < dialects + FF_ARRAY_ELEMS(dialects); ++each) {
        if (source_has(source, file.start, each->magic) &&
            source_has(source, file.start + each->form_at, each->form)) {
            Walk walk = {
                source, file, each, {.type = each->type, .big_endian = each->big_endian}, false};
            walk_chunks(&walk);
            return walk.chunks;
        }
    }
    return (Chunks){0};
}
