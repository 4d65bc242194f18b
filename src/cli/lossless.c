// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/lossless.h"

#include <libavutil/intreadwrite.h>

// What libsndfile does not write: all tags but a few, an exact channel layout, and the header of a
// stream

/// The header of a WAV stream.
static Blob stream_header(const Output* output)
{
    static const enum AVCodecID codecs[] = {
        [SF_FORMAT_PCM_U8] = AV_CODEC_ID_PCM_U8,    [SF_FORMAT_PCM_16] = AV_CODEC_ID_PCM_S16LE,
        [SF_FORMAT_PCM_24] = AV_CODEC_ID_PCM_S24LE, [SF_FORMAT_PCM_32] = AV_CODEC_ID_PCM_S32LE,
        [SF_FORMAT_FLOAT] = AV_CODEC_ID_PCM_F32LE,  [SF_FORMAT_DOUBLE] = AV_CODEC_ID_PCM_F64LE,
        [SF_FORMAT_ULAW] = AV_CODEC_ID_PCM_MULAW,   [SF_FORMAT_ALAW] = AV_CODEC_ID_PCM_ALAW};
    const AudioFormat* const audio = &output->audio;
    AVFormatContext* muxer = NULL;
    memory_check(avformat_alloc_output_context2(&muxer, NULL, "wav", NULL));
    const AVStream* const stream = checked(avformat_new_stream(muxer, NULL));
    stream->codecpar->codec_type = AVMEDIA_TYPE_AUDIO;
    stream->codecpar->codec_id = codecs[audio->encoding];
    stream->codecpar->sample_rate = audio->rate;
    stream->codecpar->ch_layout = channel_layout(audio->channels.count, audio->channels.mask);
    muxer->flags |= AVFMT_FLAG_BITEXACT;
    muxer->pb = io_buffer();
    muxer->pb->seekable = 0;
    av_dict_copy(&muxer->metadata, output->input->tags.text, 0);
    memory_check(avformat_write_header(muxer, NULL));
    const Blob header = io_take(muxer->pb);
    avformat_free_context(muxer);
    return header;
}

/// States a length in such a header, or that it is unknown if `frames` is negative.
static void state_length(Blob header, const Output* output, int64_t frames)
{
    const AudioFormat* const audio = &output->audio;
    const uint64_t data =
        (uint64_t)frames * audio->channels.count * encoding_bytes(audio->encoding);
    const uint64_t rest = (uint64_t)header.size - 8 + data;
    const bool fits = frames >= 0 && rest < UINT32_MAX;
    AV_WL32(header.bytes + 4, fits ? (uint32_t)rest : UINT32_MAX);
    AV_WL32(header.bytes + header.size - 4, fits ? (uint32_t)data : UINT32_MAX);
}

/// Broadcast WAV's description belongs at the front, and so does all of CAF's.
static void put_inherited(AVIOContext* out, const Output* output, bool front)
{
    Source* const source = &output->input->source;
    const Chunks* const chunks = &output->input->probe.chunks;
    for (const Span* chunk = chunks->kept; chunk < chunks->kept + chunks->kept_count; ++chunk) {
        const bool early = chunks->type == TYPE_CAF || source_has(source, chunk->start, "bext");
        if (early == front && chunk->end - chunk->start <= MAX_TAG_BYTES) {
            render_chunk(out, source, *chunk);
        }
    }
}

static void put_apple_layout(AVIOContext* out, const AudioFormat* audio)
{
    enum { BY_MASK = 1 << 16, B_FORMAT = 107 << 16 | 4, BODY_BYTES = 12 };
    const Channels* const channels = &audio->channels;
    const bool b_format = channels->ambisonic == AMBISONIC_FUMA && channels->count == 4;
    if (!b_format && (channels->count <= 2 || !channels->mask)) {
        return;
    }
    avio_print(out, audio->type == TYPE_CAF ? "chan" : "CHAN");
    if (audio->type == TYPE_CAF) {
        avio_wb32(out, 0); // Its sizes have 64 bits
    }
    avio_wb32(out, BODY_BYTES);
    avio_wb32(out, b_format ? B_FORMAT : BY_MASK);
    avio_wb32(out, (unsigned)channels->mask);
    avio_wb32(out, 0);
}

static void put_caf_text(AVIOContext* out, const Tags* tags)
{
    uint64_t size = 4;
    for (const AVDictionaryEntry* entry = NULL; (entry = next_tag(tags->text, entry));) {
        size += strlen(entry->key) + strlen(entry->value) + 2;
    }
    avio_print(out, "info");
    avio_wb64(out, size);
    avio_wb32(out, (unsigned)av_dict_count(tags->text));
    for (const AVDictionaryEntry* entry = NULL; (entry = next_tag(tags->text, entry));) {
        avio_put_str(out, entry->key);
        avio_put_str(out, entry->value);
    }
}

/// What must stand before the samples. libsndfile is to leave room for it at the start of the file.
static Blob render_front(const Output* output)
{
    const Tags* const tags = &output->input->tags;
    if (output->audio.type == TYPE_FLAC) {
        return render_flac_blocks(tags, &output->audio.channels);
    }
    AVIOContext* const out = io_buffer();
    if (output_inherits(output)) {
        put_inherited(out, output, true);
    } else if (output->audio.type == TYPE_CAF) {
        put_apple_layout(out, &output->audio);
        put_caf_text(out, tags);
    }
    return io_take(out);
}

/// Moves the description that opens the file to the start, and puts `front` after it.
static void insert_front(const Output* output, Blob front)
{
    enum { FLAC_PADDING = 1, FLAC_LAST = 0x80, FLAC_BYTES = 42, CAF_BYTES = 52, RF64_BYTES = 48 };
    OutFile* const file = output->file;
    uint8_t start[256] = {0};
    outfile_read(file, front.size, start, sizeof start);
    size_t size = memcmp(start, "RF64", 4) == 0 ? RF64_BYTES : 12;
    if (output->audio.type == TYPE_CAF) {
        size = CAF_BYTES;
    } else if (output->audio.type == TYPE_FLAC) {
        // FLAC allows one block of comments, so the encoder's own becomes padding.
        size = FLAC_BYTES;
        uint8_t* const block = start + size;
        const size_t body = FFMIN((size_t)AV_RB24(block + 1), sizeof start - size - 4);
        block[0] = (block[0] & FLAC_LAST) | FLAC_PADDING;
        memset(block + 4, 0, body);
        outfile_write(file, front.size + FLAC_BYTES, block, 4 + body);
    }
    outfile_write(file, 0, start, size);
    outfile_write(file, (int64_t)size, front.bytes, (size_t)front.size);
}

/// libsndfile makes up a mask where there is none, which would turn a microphone into a subwoofer.
static void set_wav_mask(const Output* output, int64_t origin)
{
    enum { CODE_AT = 8, MASK_AT = 28, EXTENSIBLE = 0xFFFE };
    const Channels* const channels = &output->audio.channels;
    uint8_t start[128] = {0};
    outfile_read(output->file, origin, start, sizeof start);
    uint8_t* const chunk = memmem(start, sizeof start - MASK_AT - 4, "fmt ", 4);
    if (chunk && AV_RL16(chunk + CODE_AT) == EXTENSIBLE &&
        (channels->mask || channels->count > 2)) {
        AV_WL32(chunk + MASK_AT, (uint32_t)channels->mask);
        outfile_write(output->file, origin + (chunk - start) + MASK_AT, chunk + MASK_AT, 4);
    }
}

static void put_id3_chunk(AVIOContext* out, const Tags* tags, bool aiff)
{
    const Blob id3 = render_id3(tags);
    if (id3.size > 0) {
        avio_print(out, aiff ? "ID3 " : "id3 ");
        (aiff ? avio_wb32 : avio_wl32)(out, (unsigned)id3.size);
        avio_write(out, id3.bytes, id3.size);
    }
    if (id3.size % 2) {
        avio_w8(out, 0);
    }
    av_free(id3.bytes);
}

static void append_chunks(const Output* output, bool aiff)
{
    OutFile* const file = output->file;
    AVIOContext* const out = io_writer(file, 0);
    avio_seek(out, FFALIGN(file->size, 2), SEEK_SET);
    if (output_inherits(output)) {
        put_inherited(out, output, false);
    } else if (aiff) {
        put_apple_layout(out, &output->audio);
    }
    if (!output_inherits(output) || output->input->tags.external) {
        put_id3_chunk(out, &output->input->tags, aiff);
    }
    avio_flush(out);

    uint8_t magic[4] = {0};
    outfile_read(file, 0, magic, sizeof magic);
    const bool rf64 = memcmp(magic, "RF64", 4) == 0;
    avio_seek(out, rf64 ? 20 : 4, SEEK_SET);
    if (rf64) {
        avio_wl64(out, (uint64_t)file->size - 8);
    } else {
        (aiff ? avio_wb32 : avio_wl32)(out, (unsigned)(file->size - 8));
    }
    io_close(out);
}

/// Puts `front` in its place and the other tags at the end, once libsndfile has closed the file.
static void complete_chunks(const Output* output, Blob front)
{
    const Type family = type_family(output->audio.type);
    if (family == TYPE_WAV) {
        set_wav_mask(output, front.size);
    }
    if (front.size > 0) {
        insert_front(output, front);
    }
    if (family == TYPE_WAV || family == TYPE_AIFF) {
        append_chunks(output, family == TYPE_AIFF);
    }
}

// libsndfile

/// Bytes of samples that a 32-bit header can count, with room left for tags.
#define MAX_SMALL_FILE_BYTES 4.2e9

/// How many times too short the estimate of a length may be.
#define ESTIMATE_MARGIN 16.0

static double bytes_of(const AudioFormat* audio, int64_t frames)
{
    return (double)frames * audio->channels.count * encoding_bytes(audio->encoding);
}

/// WAV is RF64 if it might outgrow its header, and extensible where there is a layout to keep.
static int container_of(const Output* output)
{
    const Input* const input = output->input;
    const Channels* const channels = &output->audio.channels;
    if (output->file->target->stream) {
        return SF_FORMAT_RAW | SF_ENDIAN_LITTLE;
    }
    if (output->audio.type != TYPE_WAV) {
        return FILE_TYPES[output->audio.type].container;
    }
    const double bytes =
        bytes_of(&output->audio, input->frames) * (input->exact ? 1 : ESTIMATE_MARGIN);
    if (input->frames == 0 || bytes > MAX_SMALL_FILE_BYTES) {
        return SF_FORMAT_RF64;
    }
    const bool extensible = (input->audio.type == TYPE_WAV && input->probe.chunks.extensible) ||
                            (channels->count > 2 && (channels->mask || channels->ambisonic)) ||
                            (channels->count == 2 && channels->mask > AV_CH_LAYOUT_STEREO);
    return extensible ? SF_FORMAT_WAVEX : SF_FORMAT_WAV;
}

/// The few tags that WAV and AIFF have chunks of their own for. All go into an ID3 chunk as well.
static void set_strings(SNDFILE* sndfile, const Tags* tags)
{
    enum { MAX_BYTES = 2000 }; // That libsndfile reads back
    static const char* const keys[] = {
        [SF_STR_TITLE] = "title",       [SF_STR_COPYRIGHT] = "copyright",
        [SF_STR_ARTIST] = "artist",     [SF_STR_COMMENT] = "comment",
        [SF_STR_DATE] = "date",         [SF_STR_ALBUM] = "album",
        [SF_STR_TRACKNUMBER] = "track", [SF_STR_GENRE] = "genre"};
    for (int kind = 0; kind < (int)FF_ARRAY_ELEMS(keys); ++kind) {
        const char* const text = keys[kind] ? tag_value(tags->text, keys[kind]) : NULL;
        if (text && strlen(text) < MAX_BYTES) {
            sf_set_string(sndfile, kind, text);
        }
    }
}

static void configure(const LosslessFile* lossless)
{
    const Output* const output = lossless->output;
    const Type family = type_family(output->audio.type);
    if ((lossless->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_RF64) {
        sf_command(lossless->sndfile, SFC_RF64_AUTO_DOWNGRADE, NULL,
                   output->audio.type == TYPE_WAV);
    } else { // A PEAK chunk's time stamp makes equal renders differ. In RF64 this would add one.
        sf_command(lossless->sndfile, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    }
    if (family == TYPE_WAV && output->audio.channels.ambisonic == AMBISONIC_FUMA) {
        sf_command(lossless->sndfile, SFC_WAVEX_SET_AMBISONIC, NULL, SF_AMBISONIC_B_FORMAT);
    }
    if ((family == TYPE_WAV || family == TYPE_AIFF) && !output_inherits(output)) {
        set_strings(lossless->sndfile, &output->input->tags);
    }
}

int lossless_open(LosslessFile* lossless, const Output* output)
{
    const bool stream = output->file->target->stream;
    *lossless = (LosslessFile){.output = output,
                               .format = container_of(output) | output->audio.encoding,
                               .front = stream ? stream_header(output) : render_front(output)};
    lossless->io = io_writer(output->file, stream ? 0 : lossless->front.size);
    SF_INFO header = {.samplerate = output->audio.rate,
                      .channels = (int)output->audio.channels.count,
                      .format = lossless->format};
    lossless->sndfile = io_open_sndfile(lossless->io, SFM_WRITE, &header);
    if (!lossless->sndfile) {
        return AVERROR(EINVAL);
    }
    if (stream) { // Buffered, as sox does not recognise a header that arrives on its own
        state_length(lossless->front, output, output->input->exact ? output->input->frames : -1);
        avio_write(lossless->io, lossless->front.bytes, lossless->front.size);
    } else {
        configure(lossless);
    }
    return 0;
}

void lossless_close(LosslessFile* lossless)
{
    if (lossless->sndfile) {
        sf_close(lossless->sndfile);
    }
    io_close(lossless->io);
    av_free(lossless->front.bytes);
}

int lossless_write(LosslessFile* lossless, const AVFrame* frame)
{
    const AudioFormat* const audio = &lossless->output->audio;
    const int container = lossless->format & SF_FORMAT_TYPEMASK;
    const void* const samples = frame->data[0];
    const sf_count_t written = encoding_bits(audio->encoding)
                                   ? sf_writef_int(lossless->sndfile, samples, frame->nb_samples)
                                   : sf_writef_float(lossless->sndfile, samples, frame->nb_samples);
    lossless->frames += written;
    if (container == SF_FORMAT_RAW) {
        avio_flush(lossless->io);
    }
    const bool small =
        container == SF_FORMAT_WAV || container == SF_FORMAT_WAVEX || container == SF_FORMAT_AIFF;
    if (small && bytes_of(audio, lossless->frames) > MAX_SMALL_FILE_BYTES) {
        return AVERROR(EFBIG);
    }
    return written == frame->nb_samples ? 0 : AVERROR(EIO);
}

int lossless_finish(LosslessFile* lossless)
{
    const Output* const output = lossless->output;
    const int error = sf_close(lossless->sndfile);
    lossless->sndfile = NULL;
    avio_flush(lossless->io);
    if (output->file->target->stream) {
        state_length(lossless->front, output, lossless->frames);
        outfile_write(output->file, 0, lossless->front.bytes, (size_t)lossless->front.size);
    } else {
        complete_chunks(output, lossless->front);
    }
    return error ? AVERROR(EIO) : 0;
}
