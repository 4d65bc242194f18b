// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/read/demuxer.h"

#define EDIT_ROUNDING 0.002 ///< Seconds: a tick of the coarsest usual clock of an MP4 file

enum {
    SPARE_BYTES = 32 << 20, ///< For a decoded picture, or the index of a short file
    MAX_PADDING = 8192,     ///< Frames that an encoder adds at either end
};

/// Some demuxers skip damage, and tell of it only by logging an error.
static void on_log(void* object, int level, const char* format, va_list arguments)
{
    (void)format;
    (void)arguments;
    if (level <= AV_LOG_ERROR && object && *(const AVClass**)object == avformat_get_class()) {
        Demuxer* const demuxer = ((const AVFormatContext*)object)->opaque;
        if (demuxer) {
            demuxer->had_error = true;
        }
    }
}

void demuxer_prepare(const Source* source)
{
    av_log_set_callback(on_log);
    memory_allow(SPARE_BYTES + source->size);
}

static int rank(const AVStream* stream)
{
    const AVCodecParameters* const codec = stream->codecpar;
    return (codec->sample_rate > 0 ? 2048 : 0) +
           (stream->disposition & AV_DISPOSITION_DEFAULT ? 1024 : 0) +
           FFMIN(codec->ch_layout.nb_channels, 1023);
}

static void choose_streams(Demuxer* demuxer)
{
    for (unsigned i = 0; i < demuxer->context->nb_streams; ++i) {
        AVStream* const stream = demuxer->context->streams[i];
        if (stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO &&
            (!demuxer->stream || rank(stream) > rank(demuxer->stream))) {
            demuxer->stream = stream;
        } else if (stream_is_video(stream)) {
            demuxer->picture = stream;
            const int64_t start = stream->start_time == AV_NOPTS_VALUE ? 0 : stream->start_time;
            demuxer->video_start =
                fmin(demuxer->video_start, (double)start * av_q2d(stream->time_base));
        }
    }
}

/// libavformat goes by a WAV file's depth alone, where the samples may lie in wider words: at the
/// top if the header is extensible, and else at the bottom, as arecord writes them.
static void fix_packing(Demuxer* demuxer, const Chunks* chunks)
{
    AVCodecParameters* const codec = demuxer->stream->codecpar;
    const int depth = codec->bits_per_coded_sample;
    const int word = 8 * codec->block_align / FFMAX(codec->ch_layout.nb_channels, 1);
    const bool low = !chunks->extensible && word == 32 && depth > 16;
    if (codec->codec_tag == 1 && word - depth >= 8 && word <= 32 && (chunks->extensible || low)) {
        codec->codec_id = word == 32 ? AV_CODEC_ID_PCM_S32LE : AV_CODEC_ID_PCM_S24LE;
        codec->bits_per_raw_sample = depth;
        demuxer->low_bits = low ? depth : 0;
    }
}

/// An edit list may be rounded to milliseconds, where the track's own length is exact.
static int64_t unedited_duration(Source* source, const Probe* probe, int index)
{
    AVFormatContext* context = NULL;
    io_open_demuxer(&context, io_reader(source, probe->span), probe->format, "ignore_editlist=1");
    const int64_t duration = context ? context->streams[index]->duration : 0;
    io_close_demuxer(context);
    return duration;
}

/// The end of an MP4 track's sound in its own ticks, by iTunes's tag or else by its edit list.
static int64_t mp4_end(const Demuxer* demuxer, Source* source, const Probe* probe)
{
    AVStream* const stream = demuxer->stream;
    const int64_t first = avformat_index_get_entry(stream, 0)->timestamp;
    const int64_t unedited = av_sat_add64(first, unedited_duration(source, probe, stream->index));
    const AVDictionaryEntry* const gapless =
        av_dict_get(demuxer->context->metadata, "iTunSMPB", NULL, 0);
    int64_t fields[4] = {0}; // Nothing, the delay, the padding and the length
    char* rest = gapless ? gapless->value : NULL;
    for (size_t i = 0; rest && i < FF_ARRAY_ELEMS(fields); ++i) {
        fields[i] = strtoll(rest, &rest, 16);
    }
    if (fields[3] > 0) {
        return av_sat_add64(first, av_sat_add64(fields[1], fields[3]));
    }
    const bool edited =
        first <= 0 &&
        (double)stream->duration < (double)unedited - EDIT_ROUNDING / av_q2d(stream->time_base);
    return edited ? stream->duration : unedited;
}

static void trim_mp4(Demuxer* demuxer, Source* source, const Probe* probe)
{
    AVStream* const stream = demuxer->stream;
    const int entries = avformat_index_get_entries_count(stream);
    if (entries == 0) {
        return;
    }
    const double tick = av_q2d(stream->time_base);
    const double last = (double)avformat_index_get_entry(stream, entries - 1)->timestamp * tick;
    const double end = (double)mp4_end(demuxer, source, probe) * tick;
    if (fabs(end - last) * stream->codecpar->sample_rate < MAX_PADDING) { // Else it is stale
        demuxer->end = end;
    }
}

/// `duration` is the header's, in the stream's ticks. libavformat later guesses where there is
/// none.
static void read_length(Demuxer* demuxer, const Probe* probe, int64_t duration)
{
    const AVStream* const stream = demuxer->stream;
    const AVCodecParameters* const codec = stream->codecpar;
    const double rate = FFMAX(codec->sample_rate, 1);
    const double seconds = (double)FFMAX(duration, 0) * av_q2d(stream->time_base);
    const bool pcm = av_get_exact_bits_per_sample(codec->codec_id) >= 8;
    if (pcm && probe_is(probe, "wav,w64") && probe->chunks.data_bytes >= 0) {
        const int word = av_get_bits_per_sample(codec->codec_id) / 8;
        demuxer->frames = probe->chunks.data_bytes / word / FFMAX(codec->ch_layout.nb_channels, 1);
        demuxer->end = (double)demuxer->frames / rate;
    } else if (probe_is(probe, pcm ? "aiff,caf,au" : "flac") && probe->chunks.data_bytes >= 0) {
        demuxer->frames = FFMAX(duration, 0);
        if (probe_is(probe, "au") && duration > 0) { // libavformat reads on into what follows
            demuxer->end = seconds;
        }
    } else if (probe_is(probe, "ogg") && codec->codec_id == AV_CODEC_ID_VORBIS && duration > 0) {
        demuxer->end =
            (double)FFMAX(stream->start_time, 0) / rate + (double)stream->duration / rate;
    } else if (probe_is(probe, "mp3,mov,wv,ape,tta,tak")) {
        demuxer->stated_end = fmax(seconds - MAX_PADDING / rate, 0);
    }
    if (demuxer->frames > 0) {
        demuxer->stated_end = ((double)demuxer->frames - 0.5) / rate;
    }
}

int demuxer_open(Demuxer* demuxer, Source* source, const Probe* probe, Span span)
{
    *demuxer = (Demuxer){.video_start = HUGE_VAL, .end = HUGE_VAL};
    const bool endless = probe->chunks.data_bytes < 0;
    // A WAV file's packets are of 4 KiB unless we ask, and then cost more than its samples.
    const char* const options = endless ? "ignore_length=1" : "max_size=65536";
    const int result =
        io_open_demuxer(&demuxer->context, io_reader(source, span), probe->format, options);
    if (result < 0) {
        return result;
    }
    choose_streams(demuxer);
    const AVStream* const listed = demuxer->stream;
    const int64_t duration = listed ? listed->duration : 0;
    if (listed && probe_is(probe, "wav,w64")) {
        fix_packing(demuxer, &probe->chunks);
    }
    if (probe->chunks.pcm) { // Or megabytes of 16-bit samples are searched for another codec
        demuxer->context->probesize = 0;
    } else {
        demuxer->stream = NULL;
        demuxer->video_start = HUGE_VAL;
        avformat_find_stream_info(demuxer->context, NULL);
        choose_streams(demuxer);
    }
    if (!demuxer->stream) {
        return AVERROR_STREAM_NOT_FOUND;
    }
    read_length(demuxer, probe, demuxer->stream == listed ? duration : 0);
    if (probe_is(probe, "mov")) {
        trim_mp4(demuxer, source, probe);
    }
    demuxer->context->opaque = demuxer;
    return 0;
}

void demuxer_close(Demuxer* demuxer)
{
    io_close_demuxer(demuxer->context);
    *demuxer = (Demuxer){0};
}

bool demuxer_read(Demuxer* demuxer, AVPacket* packet)
{
    AVIOContext* const io = demuxer->context->pb;
    for (int64_t stuck_at = -1; stuck_at != avio_tell(io);) {
        stuck_at = avio_tell(io);
        const int result = av_read_frame(demuxer->context, packet);
        if (result >= 0 || result == AVERROR_EOF) {
            return result >= 0;
        }
        demuxer->had_error |= result != AVERROR(EAGAIN);
    }
    return false;
}
