// SPDX-License-Identifier: GPL-3.0-or-later

/// The audio processor: buffers and automation on one side, unsing.h on the other.

#include "vst3/interfaces.h"

// A longer block is more likely the size of the host's buffers than its period. Ardour states 8192
// frames for a bounce, and goes on compensating the latency that it knew.
static const double MAX_PERIOD_SECONDS = 0.1;
static const int32_t MAX_PERIOD_FRAMES = 8191;

// The host's changes to one parameter during a block, in the order of time.
typedef struct {
    struct v3_param_value_queue** queue;
    int32_t next, count;
} Points;

typedef struct {
    Plugin* plugin;
    const struct v3_process_data* data;
    Points points[CONTROL_COUNT];
} Block;

static bool arrangement_fits(const Plugin* plugin, v3_speaker_arrangement speakers)
{
    return (uint32_t)__builtin_popcountll(speakers) == plugin->channels;
}

static v3_result set_bus_arrangements(void* self, v3_speaker_arrangement* inputs,
                                      int32_t input_count, v3_speaker_arrangement* outputs,
                                      int32_t output_count)
{
    const Plugin* plugin = object_of(self);
    if (input_count != 1 || output_count < 1 || output_count > 2) {
        return V3_FALSE;
    }
    const bool vocal = output_count == 1 || outputs[1] == 0 || arrangement_fits(plugin, outputs[1]);
    const bool main = arrangement_fits(plugin, inputs[0]) && arrangement_fits(plugin, outputs[0]);
    return main && vocal ? V3_TRUE : V3_FALSE;
}

static v3_result get_bus_arrangement(void* self, int32_t direction, int32_t index,
                                     v3_speaker_arrangement* speakers)
{
    const Plugin* plugin = object_of(self);
    *speakers = plugin->channels == 1 ? V3_SPEAKER_M : V3_SPEAKER_L | V3_SPEAKER_R;
    return bus_exists(V3_AUDIO, direction, index) ? V3_OK : RESULT_INVALID;
}

static v3_result can_process_sample_size(UNUSED void* self, int32_t size)
{
    return size == V3_SAMPLE_32 ? V3_TRUE : V3_FALSE;
}

// Some hosts answer a restart only by asking again, so what they are told is what is played.
static uint32_t get_latency_samples(void* self)
{
    return plugin_latch(object_of(self));
}

// So that a host which rests on silence lets the delayed sound come out first.
static uint32_t get_tail_samples(void* self)
{
    const Plugin* plugin = object_of(self);
    return plugin->latency;
}

// On failure the old engine stays. A render keeps the period, and so the latency, of playback.
static v3_result setup_processing(void* self, struct v3_process_setup* setup)
{
    Plugin* plugin = object_of(self);
    if (setup->symbolic_sample_size != V3_SAMPLE_32) {
        return V3_FALSE;
    }
    if (!plugin->engine || setup->sample_rate != plugin->rate) {
        const UnsingConfig config = {.rate = setup->sample_rate, .channels = plugin->channels};
        UnsingEngine* engine = NULL;
        const UnsingStatus status = unsing_new(&config, &engine);
        if (status != UNSING_OK) {
            return status == UNSING_NO_MEMORY ? RESULT_NO_MEMORY : V3_FALSE;
        }
        unsing_free(plugin->engine);
        plugin->engine = engine;
        plugin->rate = plugin->analyser.rate = config.rate;
    }
    const int32_t longest = setup->max_block_size;
    if (setup->process_mode != V3_OFFLINE && longest > 0 && longest <= MAX_PERIOD_FRAMES &&
        longest <= MAX_PERIOD_SECONDS * setup->sample_rate) {
        plugin->period = (uint32_t)longest;
    }
    return V3_OK;
}

static v3_result set_processing(void* self, v3_bool processing)
{
    Plugin* plugin = object_of(self);
    plugin->processing = processing;
    if (processing) {
        plugin->reset_due = true;
    }
    return V3_OK;
}

static void find_points(Block* block)
{
    struct v3_param_changes** changes = block->data->input_params;
    const int32_t count = changes ? (*changes)->get_param_count(changes) : 0;
    for (int32_t i = 0; i < count; ++i) {
        struct v3_param_value_queue** queue = (*changes)->get_param_data(changes, i);
        const v3_param_id id = queue ? (*queue)->get_param_id(queue) : 0;
        if (queue && parameter_exists(id)) {
            block->points[id] = (Points){queue, 0, (*queue)->get_point_count(queue)};
        }
    }
}

// Takes in the points up to frame `now`. Returns the frame of the next, or else the block's end.
static int32_t take_points(Block* block, int32_t now)
{
    int32_t next = block->data->nframes;
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        for (Points* points = &block->points[control]; points->next < points->count;
             ++points->next) {
            int32_t frame = 0;
            double value = 0.0;
            if ((*points->queue)->get_point(points->queue, points->next, &frame, &value) != V3_OK) {
                continue;
            }
            if (frame > now) {
                next = frame < next ? frame : next;
                break;
            }
            block->plugin->values[control] = parameter_to_control(control, value);
        }
    }
    return next;
}

static void set_controls(const Block* block)
{
    const Plugin* plugin = block->plugin;
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        const bool latched = CONTROL_TABLE[control].sets_latency;
        if (parameter_exists(control)) {
            unsing_set(plugin->engine, control,
                       latched ? plugin->latched[control] : plugin->values[control]);
        }
    }
    unsing_set(plugin->engine, UNSING_FREEWHEEL, block->data->process_mode == V3_OFFLINE ? 1 : 0);
}

// Gives a bus's channels from frame `start`. Returns false for a bus that the host left off.
static bool find_buffers(const Plugin* plugin, const struct v3_audio_bus_buffers* bus,
                         int32_t start, float* buffers[PLUGIN_MAX_CHANNELS])
{
    if (bus->num_channels < (int32_t)plugin->channels || !bus->channel_buffers_32) {
        return false;
    }
    for (uint32_t channel = 0; channel < plugin->channels; ++channel) {
        if (!bus->channel_buffers_32[channel]) {
            return false;
        }
        buffers[channel] = bus->channel_buffers_32[channel] + start;
    }
    return true;
}

// A column that finds the ring full goes into the next one.
static void report(Plugin* plugin, uint32_t frames)
{
    const uint32_t written = plugin->columns_written;
    if (analyser_advance(&plugin->analyser, frames) &&
        written - plugin->columns_read < PLUGIN_COLUMNS) {
        plugin->columns[written % PLUGIN_COLUMNS] =
            analyser_take_column(&plugin->analyser, plugin->engine);
        plugin->columns_written = written + 1;
    }
    plugin->load = unsing_load(plugin->engine);
    plugin->late = (float)unsing_late(plugin->engine);
}

static bool play(const Block* block, int32_t start, int32_t end)
{
    Plugin* plugin = block->plugin;
    const struct v3_process_data* data = block->data;
    float *input[PLUGIN_MAX_CHANNELS], *backing[PLUGIN_MAX_CHANNELS], *vocal[PLUGIN_MAX_CHANNELS];
    if (!plugin->engine || data->symbolic_sample_size != V3_SAMPLE_32 ||
        !find_buffers(plugin, &data->inputs[0], start, input) ||
        !find_buffers(plugin, &data->outputs[0], start, backing)) {
        return false;
    }
    const bool has_vocal =
        data->num_output_buses > 1 && find_buffers(plugin, &data->outputs[1], start, vocal);
    if (atomic_exchange(&plugin->reset_due, false)) {
        unsing_reset(plugin->engine);
    }
    if (atomic_exchange(&plugin->watch_due, false)) {
        analyser_watch(&plugin->analyser);
    }
    set_controls(block);
    const uint32_t frames = (uint32_t)(end - start);
    unsing_process_metered(plugin->engine, (const float* const*)input, backing,
                           has_vocal ? vocal : NULL, frames, analyser_peaks(&plugin->analyser));
    report(plugin, frames);
    return true;
}

// Each point of automation acts from its own frame. A call with no audio only passes parameters.
static v3_result process(void* self, struct v3_process_data* data)
{
    Block block = {.plugin = object_of(self), .data = data};
    find_points(&block);
    const bool has_audio = data->num_input_buses > 0 && data->num_output_buses > 0;
    bool played = true;
    for (int32_t start = 0, end = 0; has_audio && played && start < data->nframes; start = end) {
        end = take_points(&block, start);
        played = play(&block, start, end);
    }
    take_points(&block, INT32_MAX);
    for (int32_t bus = 0; bus < data->num_output_buses; ++bus) {
        data->outputs[bus].channel_silence_bitset = 0;
    }
    return played ? V3_OK : RESULT_INVALID;
}

const struct v3_audio_processor PROCESSOR_METHODS = {
    OBJECT_METHODS,
    .set_bus_arrangements = set_bus_arrangements,
    .get_bus_arrangement = get_bus_arrangement,
    .can_process_sample_size = can_process_sample_size,
    .get_latency_samples = get_latency_samples,
    .setup_processing = setup_processing,
    .set_processing = set_processing,
    .process = process,
    .get_tail_samples = get_tail_samples,
};

// Of the host's tempo and position, it needs nothing.
static uint32_t get_context_requirements(UNUSED void* self)
{
    return 0;
}

const struct v3_process_context_requirements REQUIREMENTS_METHODS = {
    OBJECT_METHODS,
    .get_process_context_requirements = get_context_requirements,
};
