// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/write/lossless.h"

#include "cli/media/formats.h"
#include "cli/tags/render.h"
#include "cli/write/headers.h"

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
                               .front = stream ? headers_stream(output) : headers_front(output)};
    lossless->io = io_writer(output->file, stream ? 0 : lossless->front.size);
    SF_INFO header = {.samplerate = output->audio.rate,
                      .channels = (int)output->audio.channels.count,
                      .format = lossless->format};
    lossless->sndfile = io_open_sndfile(lossless->io, SFM_WRITE, &header);
    if (!lossless->sndfile) {
        return AVERROR(EINVAL);
    }
    if (stream) { // Buffered, as sox does not recognise a header that arrives on its own
        headers_set_length(lossless->front, output,
                           output->input->exact ? output->input->frames : -1);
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
        headers_set_length(lossless->front, output, lossless->frames);
        outfile_write(output->file, 0, lossless->front.bytes, (size_t)lossless->front.size);
    } else {
        headers_complete(output, lossless->front);
    }
    return error ? AVERROR(EIO) : 0;
}
