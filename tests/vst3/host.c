// SPDX-License-Identifier: GPL-3.0-or-later

#include "vst3/host.h"

#include <stdio.h>
#include <stdlib.h>

// The component handler

static uint32_t ref(void* self)
{
    return (uint32_t)++((Host*)self)->references;
}

static uint32_t unref(void* self)
{
    return (uint32_t)--((Host*)self)->references;
}

#define NOTE(host, ...)                                                                            \
    snprintf(strchr((host)->edits, 0), sizeof(host)->edits - strlen((host)->edits), __VA_ARGS__)

static v3_result begin_edit(void* self, v3_param_id id)
{
    NOTE((Host*)self, "(%u", id);
    return V3_OK;
}

static v3_result perform_edit(void* self, UNUSED v3_param_id id, double value)
{
    NOTE((Host*)self, "=%g", value);
    return V3_OK;
}

static v3_result end_edit(void* self, UNUSED v3_param_id id)
{
    NOTE((Host*)self, ")");
    return V3_OK;
}

static v3_result restart_component(void* self, int32_t flags)
{
    Host* host = self;
    assert_false(host->locked);
    assert_int_equal(flags & ~(V3_RESTART_LATENCY_CHANGED | V3_RESTART_PARAM_VALUES_CHANGED), 0);
    host->restarts += (flags & V3_RESTART_LATENCY_CHANGED) != 0;
    host->rereads += (flags & V3_RESTART_PARAM_VALUES_CHANGED) != 0;
    return host->restart_result;
}

// The application

typedef struct {
    const struct v3_host_application* methods;
    const char* name;
} Application;

static v3_result find_application(void* self, const v3_tuid id, void** found)
{
    assert_true(v3_tuid_match(id, v3_host_application_iid));
    *found = self;
    return V3_OK;
}

static uint32_t count_nothing(UNUSED void* self)
{
    return 1;
}

static v3_result get_name(void* self, v3_str_128 name)
{
    const char* ascii = ((Application*)self)->name;
    for (size_t i = 0; i <= strlen(ascii); ++i) {
        name[i] = (uint8_t)ascii[i];
    }
    return V3_OK;
}

void host_introduce(const Host* host, const char* name)
{
    static const struct v3_host_application methods = {
        .query_interface = find_application, .unref = count_nothing, .get_name = get_name};
    Application application = {&methods, name};
    assert_int_equal(CALL(host->component, initialize, (void*)&application), V3_OK);
}

// Its life

Host* host_new(uint32_t channels)
{
    static const struct v3_component_handler methods = {.ref = ref,
                                                        .unref = unref,
                                                        .begin_edit = begin_edit,
                                                        .perform_edit = perform_edit,
                                                        .end_edit = end_edit,
                                                        .restart_component = restart_component};
    Host* host = test_malloc(sizeof *host);
    *host = (Host){&methods, .mode = V3_OFFLINE, .output_buses = 2};
    struct v3_class_info info;
    assert_int_equal(CALL(GetPluginFactory(), get_class_info, channels == 1, &info), V3_OK);
    void *component = NULL, *processor = NULL, *controller = NULL;
    assert_int_equal(
        CALL(GetPluginFactory(), create_instance, info.class_id, v3_component_iid, &component),
        V3_OK);
    host->component = component;
    host_introduce(host, "Ardent");
    CALL(host->component, query_interface, v3_audio_processor_iid, &processor);
    CALL(host->component, query_interface, v3_edit_controller_iid, &controller);
    host->processor = processor;
    host->controller = controller;
    assert_int_equal(CALL(host->controller, set_component_handler, (void*)host), V3_OK);
    return host;
}

void host_free(Host* host)
{
    assert_int_equal(ASK(host->component, terminate), V3_OK);
    assert_int_equal(host->references, 0);
    ASK(host->controller, unref);
    ASK(host->processor, unref);
    assert_int_equal(ASK(host->component, unref), 0);
    test_free(host);
}

int host_set_up(void** state)
{
    Host* host = *state = host_new(2);
    host->mode = V3_REALTIME;
    host_start(host, HOST_RATE, HOST_PERIOD);
    host->mode = V3_OFFLINE;
    return 0;
}

int host_tear_down(void** state)
{
    host_free(*state);
    return 0;
}

uint32_t host_start(Host* host, double rate, int32_t longest_block)
{
    struct v3_process_setup setup = {host->mode, V3_SAMPLE_32, longest_block, rate};
    assert_int_equal(CALL(host->processor, set_processing, false), V3_OK);
    assert_int_equal(CALL(host->component, set_active, false), V3_OK);
    assert_int_equal(CALL(host->processor, setup_processing, &setup), V3_OK);
    assert_int_equal(CALL(host->component, set_active, true), V3_OK);
    assert_int_equal(CALL(host->processor, set_processing, true), V3_OK);
    return ASK(host->processor, get_latency_samples);
}

// A list of changes that has one queue

typedef struct {
    const struct v3_param_value_queue* methods;
    Change* change;
} Queue;

typedef struct {
    const struct v3_param_changes* methods;
    Queue queue;
} Changes;

static int32_t count_one(UNUSED void* self)
{
    return 1;
}

static struct v3_param_value_queue** get_queue(void* self, UNUSED int32_t index)
{
    return (void*)&((Changes*)self)->queue;
}

// NOLINTNEXTLINE(readability-non-const-parameter): the header has it so
static struct v3_param_value_queue** add_queue(void* self, v3_param_id* id, int32_t* index)
{
    *((Changes*)self)->queue.change = (Change){.id = *id};
    *index = 0;
    return get_queue(self, 0);
}

static v3_param_id get_id(void* self)
{
    return ((Queue*)self)->change->id;
}

static int32_t count_points(void* self)
{
    return ((Queue*)self)->change->count;
}

static v3_result get_point(void* self, int32_t index, int32_t* frame, double* value)
{
    const Change* change = ((Queue*)self)->change;
    *frame = change->points[index].frame;
    *value = change->points[index].value;
    return V3_OK;
}

static v3_result add_point(void* self, int32_t frame, double value, int32_t* index)
{
    Change* change = ((Queue*)self)->change;
    *index = change->count++;
    change->points[*index].frame = frame;
    change->points[*index].value = value;
    return V3_OK;
}

static void process(Host* host, struct v3_process_data data, Change change)
{
    static const struct v3_param_changes list = {
        .get_param_count = count_one, .get_param_data = get_queue, .add_param_data = add_queue};
    static const struct v3_param_value_queue queue = {.get_param_id = get_id,
                                                      .get_point_count = count_points,
                                                      .get_point = get_point,
                                                      .add_point = add_point};
    Changes input = {&list, {&queue, &change}};
    Changes output = {&list, {&queue, &host->output}};
    data.process_mode = host->mode;
    data.input_params = (void*)&input;
    data.output_params = (void*)&output;
    assert_int_equal(CALL(host->processor, process, &data), V3_OK);
}

void host_flush(Host* host, Change change)
{
    process(host, (struct v3_process_data){0}, change);
}

void host_idle(Host* host)
{
    const Change output = host->output;
    host->output.count = 0;
    if (output.count > 0) {
        assert_int_equal(
            CALL(host->controller, set_parameter_normalised, output.id, output.points[0].value),
            V3_OK);
    }
}

void host_set(Host* host, v3_param_id id, double plain)
{
    const double value = CALL(host->controller, plain_parameter_to_normalised, id, plain);
    assert_int_equal(CALL(host->controller, set_parameter_normalised, id, value), V3_OK);
    host_flush(host, (Change){id, 1, {{0, value}}});
}

double host_get(const Host* host, v3_param_id id)
{
    const double value = CALL(host->controller, get_parameter_normalised, id);
    return CALL(host->controller, normalised_parameter_to_plain, id, value);
}

static Change change_within(Change whole, int32_t start, int32_t frames)
{
    Change part = {.id = whole.id};
    for (int32_t i = 0; i < whole.count; ++i) {
        whole.points[i].frame -= start;
        if (whole.points[i].frame >= 0 && whole.points[i].frame < frames) {
            part.points[part.count++] = whole.points[i];
        }
    }
    return part;
}

Song host_play(Host* host, const Song* song, int32_t block)
{
    const Song played = song_silent(song->rate, song->channels, song->frames);
    float** const signals[] = {song->mix, played.backing, played.vocal};
    for (int32_t start = 0; start < (int32_t)song->frames; start += block) {
        float* buffers[3][2];
        struct v3_audio_bus_buffers buses[3];
        for (size_t bus = 0; bus < 3; ++bus) {
            for (uint32_t channel = 0; channel < song->channels; ++channel) {
                buffers[bus][channel] = signals[bus][channel] + start;
            }
            const uint64_t silent = bus > 0; // Left from an earlier plugin
            buses[bus] =
                (struct v3_audio_bus_buffers){(int32_t)song->channels, silent, {buffers[bus]}};
        }
        const int32_t left = (int32_t)song->frames - start;
        const struct v3_process_data data = {.nframes = left < block ? left : block,
                                             .num_input_buses = 1,
                                             .num_output_buses = host->output_buses,
                                             .inputs = buses,
                                             .outputs = buses + 1,
                                             .ctx = host->transport};
        process(host, data, change_within(host->change, start, block));
        if (host->transport && (host->transport->state & V3_PROCESS_CTX_PLAYING)) {
            host->transport->project_time_in_samples += data.nframes;
        }
        assert_int_equal(buses[1].channel_silence_bitset, 0);
    }
    return played;
}

// State

static v3_result read_stream(void* self, void* bytes, int32_t size, int32_t* done)
{
    Stream* stream = self;
    *done = size < stream->size - stream->position ? size : stream->size - stream->position;
    memcpy(bytes, stream->bytes + stream->position, (size_t)*done);
    stream->position += *done;
    return V3_OK;
}

static v3_result write_stream(void* self, void* bytes, int32_t size, int32_t* done)
{
    Stream* stream = self;
    memcpy(stream->bytes + stream->size, bytes, (size_t)size);
    stream->size += * done = size;
    return V3_OK;
}

static const struct v3_bstream STREAM_METHODS = {.read = read_stream, .write = write_stream};

Stream host_save(const Host* host)
{
    Stream stream = {.methods = &STREAM_METHODS};
    assert_int_equal(CALL(host->component, get_state, (void*)&stream), V3_OK);
    return stream;
}

v3_result host_load(Host* host, Stream stream)
{
    stream.methods = &STREAM_METHODS;
    stream.position = 0;
    host->locked = true;
    const v3_result result = CALL(host->component, set_state, (void*)&stream);
    host->locked = false;
    return result;
}

bool host_spells(const int16_t* string, const char* ascii)
{
    while (*ascii && *string == *ascii) {
        ++string;
        ++ascii;
    }
    return *string == *ascii;
}
