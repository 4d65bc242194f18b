// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/write/plain_file.h"

#include "cli/media/formats.h"
#include "cli/tags/render.h"
#include "cli/write/headers.h"

/// Bytes of samples that a 32-bit header can count, with room left for tags.
#define MOST_SMALL_FILE_BYTES 4.2e9

/// How many times too short the estimate of a length may be.
#define ESTIMATE_MARGIN 16.0

static double bytes_of(const Sound* sound, int64_t frames)
{
    return (double)frames * sound->channels.count * encoding_bytes(sound->encoding);
}

/// WAV is RF64 if it might outgrow its header, and extensible where there is a layout to keep.
static int container_of(const Output* output)
{
    const Input* const input = output->input;
    const Channels* const channels = &output->sound.channels;
    if (output->file->target->stream) {
        return SF_FORMAT_RAW | SF_ENDIAN_LITTLE;
    }
    if (output->sound.type != TYPE_WAV) {
        return FILE_TYPES[output->sound.type].container;
    }
    const double bytes =
        bytes_of(&output->sound, input->frames) * (input->exact ? 1 : ESTIMATE_MARGIN);
    if (input->frames == 0 || bytes > MOST_SMALL_FILE_BYTES) {
        return SF_FORMAT_RF64;
    }
    const bool extensible = (input->sound.type == TYPE_WAV && input->probe.chunks.extensible) ||
                            (channels->count > 2 && (channels->mask || channels->ambisonic)) ||
                            (channels->count == 2 && channels->mask > AV_CH_LAYOUT_STEREO);
    return extensible ? SF_FORMAT_WAVEX : SF_FORMAT_WAV;
}

/// The few tags that WAV and AIFF have chunks of their own for. All go into an ID3 chunk as well.
static void set_strings(SNDFILE* sndfile, const Tags* tags)
{
    enum { MOST_BYTES = 2000 }; // That libsndfile reads back
    static const char* const keys[] = {
        [SF_STR_TITLE] = "title",       [SF_STR_COPYRIGHT] = "copyright",
        [SF_STR_ARTIST] = "artist",     [SF_STR_COMMENT] = "comment",
        [SF_STR_DATE] = "date",         [SF_STR_ALBUM] = "album",
        [SF_STR_TRACKNUMBER] = "track", [SF_STR_GENRE] = "genre"};
    for (int kind = 0; kind < (int)FF_ARRAY_ELEMS(keys); ++kind) {
        const char* const text = keys[kind] ? tags_get(tags, keys[kind]) : NULL;
        if (text && strlen(text) < MOST_BYTES) {
            sf_set_string(sndfile, kind, text);
        }
    }
}

static void configure(const PlainFile* plain)
{
    const Output* const output = plain->output;
    const Type family = type_family(output->sound.type);
    if ((plain->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_RF64) {
        sf_command(plain->sndfile, SFC_RF64_AUTO_DOWNGRADE, NULL, output->sound.type == TYPE_WAV);
    } else { // A PEAK chunk's time stamp makes equal renders differ. In RF64 this would add one.
        sf_command(plain->sndfile, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    }
    if (family == TYPE_WAV && output->sound.channels.ambisonic == AMBISONIC_FUMA) {
        sf_command(plain->sndfile, SFC_WAVEX_SET_AMBISONIC, NULL, SF_AMBISONIC_B_FORMAT);
    }
    if ((family == TYPE_WAV || family == TYPE_AIFF) && !output_inherits(output)) {
        set_strings(plain->sndfile, &output->input->tags);
    }
}

int plain_file_open(PlainFile* plain, const Output* output)
{
    const bool stream = output->file->target->stream;
    *plain = (PlainFile){.output = output,
                         .format = container_of(output) | output->sound.encoding,
                         .front = stream ? headers_stream(output) : headers_front(output)};
    plain->io = io_writer(output->file, stream ? 0 : plain->front.size);
    SF_INFO header = {.samplerate = output->sound.rate,
                      .channels = (int)output->sound.channels.count,
                      .format = plain->format};
    plain->sndfile = io_open_sndfile(plain->io, SFM_WRITE, &header);
    if (!plain->sndfile || (stream && plain->front.size == 0)) {
        return AVERROR(EINVAL);
    }
    if (stream) { // Buffered, as sox does not recognise a header that arrives on its own
        headers_set_length(plain->front, output, output->input->exact ? output->input->frames : -1);
        avio_write(plain->io, plain->front.bytes, plain->front.size);
    } else {
        configure(plain);
    }
    return 0;
}

void plain_file_close(PlainFile* plain)
{
    if (plain->sndfile) {
        sf_close(plain->sndfile);
    }
    io_close(plain->io);
    av_free(plain->front.bytes);
}

int plain_file_write(PlainFile* plain, const AVFrame* frame)
{
    const Sound* const sound = &plain->output->sound;
    const int container = plain->format & SF_FORMAT_TYPEMASK;
    const void* const samples = frame->data[0];
    const sf_count_t written = encoding_bits(sound->encoding)
                                   ? sf_writef_int(plain->sndfile, samples, frame->nb_samples)
                                   : sf_writef_float(plain->sndfile, samples, frame->nb_samples);
    plain->frames += written;
    if (container == SF_FORMAT_RAW) {
        avio_flush(plain->io);
    }
    const bool small =
        container == SF_FORMAT_WAV || container == SF_FORMAT_WAVEX || container == SF_FORMAT_AIFF;
    if (small && bytes_of(sound, plain->frames) > MOST_SMALL_FILE_BYTES) {
        return AVERROR(EFBIG);
    }
    return written == frame->nb_samples ? 0 : AVERROR(EIO);
}

int plain_file_finish(PlainFile* plain)
{
    const Output* const output = plain->output;
    const int error = sf_close(plain->sndfile);
    plain->sndfile = NULL;
    avio_flush(plain->io);
    if (output->file->target->stream) {
        headers_set_length(plain->front, output, plain->frames);
        outfile_write(output->file, 0, plain->front.bytes, (size_t)plain->front.size);
    } else {
        headers_complete(output, plain->front);
    }
    return error ? AVERROR(EIO) : 0;
}
