// SPDX-License-Identifier: GPL-3.0-or-later

/// The audio processor: buffers and automation on one side, unsing.h on the other.

#include "vst3/interfaces.h"

#include "base/system.h"
#include "stream/engine.h"

#include <math.h>

// Ardour states this for a bounce, and goes on compensating the latency that it knew.
static const int32_t BOUNCE_FRAMES = 8192;

enum {
    SLICE_FRAMES = 1024, // The most that the engine gets in one call
    RAMP_FRAMES = 64,    // From one value on a sloping line of automation to the next
};

typedef struct {
    int32_t frame;
    double value; // From 0 to 1
} Point;

// One parameter's automation during a block: straight lines through the host's points.
typedef struct {
    struct v3_param_value_queue** queue;
    int32_t next, count;
    Point passed; // The last point, or else the value just before the block
} Curve;

typedef struct {
    Plugin* plugin;
    const struct v3_process_data* data;
    Curve curves[CONTROL_COUNT];
} Block;

static v3_speaker_arrangement speakers_of(const Plugin* plugin)
{
    return plugin->channels == 1 ? V3_SPEAKER_M : V3_SPEAKER_L | V3_SPEAKER_R;
}

// NOLINTBEGIN(readability-non-const-parameter): the header has it so
static v3_result set_bus_arrangements(void* self, v3_speaker_arrangement* inputs,
                                      int32_t input_count, v3_speaker_arrangement* outputs,
                                      int32_t output_count)
{
    const v3_speaker_arrangement own = speakers_of(object_of(self));
    if (input_count != 1 || output_count < 1 || output_count > 2) {
        return V3_FALSE;
    }
    const bool vocal = output_count == 1 || outputs[1] == 0 || outputs[1] == own;
    return inputs[0] == own && outputs[0] == own && vocal ? V3_TRUE : V3_FALSE;
}
// NOLINTEND(readability-non-const-parameter)

static v3_result get_bus_arrangement(void* self, int32_t direction, int32_t index,
                                     v3_speaker_arrangement* speakers)
{
    *speakers = speakers_of(object_of(self));
    return bus_exists(V3_AUDIO, direction, index) ? V3_OK : RESULT_INVALID;
}

static v3_result can_process_sample_size(UNUSED void* self, int32_t size)
{
    return size == V3_SAMPLE_32 ? V3_TRUE : V3_FALSE;
}

// Some hosts answer a restart only by asking again, so what they are told is what is played.
static uint32_t get_latency_samples(void* self)
{
    return plugin_tell_latency(object_of(self));
}

// So that a host which rests on silence lets the delayed sound come out first.
static uint32_t get_tail_samples(void* self)
{
    return plugin_latency(object_of(self));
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
    const uint32_t period = engine_period_from_block(setup->sample_rate, setup->max_block_size);
    plugin->bouncing = setup->max_block_size >= BOUNCE_FRAMES;
    if (period > 0 && setup->process_mode != V3_OFFLINE && !plugin->bouncing) {
        plugin->period = period;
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

// Automation

static bool read_point(const Curve* curve, Point* point)
{
    return (*curve->queue)->get_point(curve->queue, curve->next, &point->frame, &point->value) ==
               V3_OK &&
           !isnan(point->value);
}

// A program acts at once, so that the block's other changes come on top of it.
static void find_curves(Block* block)
{
    struct v3_param_changes** changes = block->data->input_params;
    const int32_t queues = changes ? (*changes)->get_param_count(changes) : 0;
    for (int32_t i = 0; i < queues; ++i) {
        struct v3_param_value_queue** queue = (*changes)->get_param_data(changes, i);
        const int32_t count = queue ? (*queue)->get_point_count(queue) : 0;
        if (count <= 0) {
            continue;
        }
        const v3_param_id id = (*queue)->get_param_id(queue);
        Point last;
        if (parameter_is_control(id)) {
            const Point before = {-1, parameter_from_control(id, block->plugin->values[id])};
            block->curves[id] = (Curve){queue, 0, count, before};
        } else if (id == PARAMETER_PROGRAM &&
                   read_point(&(Curve){.queue = queue, .next = count - 1}, &last)) {
            plugin_set_program(block->plugin, last.value);
        }
    }
}

// Sets a control to its curve's value at frame `now`, and returns the frame of its next change. A
// parameter with steps has no values in between, and holds until its next point.
static int32_t follow_curve(Plugin* plugin, UnsingControl control, Curve* curve, int32_t now)
{
    for (Point point; curve->next < curve->count; ++curve->next) {
        if (!read_point(curve, &point)) {
            continue;
        }
        const Point from = curve->passed;
        if (point.frame <= now) {
            curve->passed = point;
            plugin_set_parameter(plugin, control, point.value);
        } else if (parameter_steps(control) > 0 || point.value == from.value) {
            return point.frame;
        } else {
            const double share = ((double)now - from.frame) / ((double)point.frame - from.frame);
            plugin->values[control] =
                parameter_to_control(control, from.value + share * (point.value - from.value));
            return point.frame - now > RAMP_FRAMES ? now + RAMP_FRAMES : point.frame;
        }
    }
    return INT32_MAX;
}

// Returns the first frame after `now` at which a control changes, or else `end`.
static int32_t follow_curves(Block* block, int32_t now, int32_t end)
{
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        const int32_t next = follow_curve(block->plugin, control, &block->curves[control], now);
        end = next < end ? next : end;
    }
    return end;
}

// Sound

// A host that prefetches works ahead of the clock, in bursts that leave the worker no time. So Auto
// then solves as in a render.
static void set_controls(const Block* block)
{
    const int32_t mode = block->data->process_mode;
    Controls controls = plugin_played_controls(block->plugin);
    controls.values[UNSING_FREEWHEEL] = mode == V3_OFFLINE ? 1.0f : 0.0f;
    if (mode == V3_PREFETCH && controls.values[UNSING_RENDER] == UNSING_RENDER_AUTO) {
        controls.values[UNSING_RENDER] = UNSING_RENDER_OFFLINE;
    }
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        unsing_set(block->plugin->engine, control, controls.values[control]);
    }
}

// NULL where the host gave no buffer, which it may do for any channel or bus.
static float* find_buffer(const struct v3_audio_bus_buffers* buses, int32_t count, int32_t bus,
                          uint32_t channel)
{
    const bool given = buses && bus < count && (int32_t)channel < buses[bus].num_channels &&
                       buses[bus].channel_buffers_32;
    return given ? buses[bus].channel_buffers_32[channel] : NULL;
}

// A call without any output only passes parameters, even if it states a number of frames.
static bool has_sound(const struct v3_process_data* data)
{
    bool found = false;
    for (uint32_t channel = 0; channel < PLUGIN_MAX_CHANNELS; ++channel) {
        found = found || find_buffer(data->outputs, data->num_output_buses, BUS_BACKING, channel) ||
                find_buffer(data->outputs, data->num_output_buses, BUS_VOCAL, channel);
    }
    return found && data->nframes > 0;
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

// A missing input is silent, and a missing output is thrown away.
static void play_slice(const Block* block, int32_t start, uint32_t frames)
{
    static const float silence[SLICE_FRAMES];
    float unheard[SLICE_FRAMES];
    Plugin* plugin = block->plugin;
    const struct v3_process_data* data = block->data;
    const float* inputs[PLUGIN_MAX_CHANNELS];
    float* outputs[OUTPUT_BUSES][PLUGIN_MAX_CHANNELS];
    for (uint32_t channel = 0; channel < plugin->channels; ++channel) {
        const float* input = find_buffer(data->inputs, data->num_input_buses, 0, channel);
        inputs[channel] = input ? input + start : silence;
        for (int32_t bus = 0; bus < OUTPUT_BUSES; ++bus) {
            float* output = find_buffer(data->outputs, data->num_output_buses, bus, channel);
            outputs[bus][channel] = output ? output + start : unheard;
        }
    }
    set_controls(block);
    unsing_process_metered(plugin->engine, inputs, outputs[BUS_BACKING], outputs[BUS_VOCAL], frames,
                           analyser_peaks(&plugin->analyser));
    report(plugin, frames);
}

static void play(Block* block)
{
    Plugin* plugin = block->plugin;
    const struct v3_process_data* data = block->data;
    if (atomic_exchange(&plugin->reset_due, false)) {
        unsing_reset(plugin->engine);
    }
    if (atomic_exchange(&plugin->watch_due, false)) {
        analyser_watch(&plugin->analyser);
    }
    if (data->ctx) {
        unsing_set_transport(plugin->engine, data->ctx->project_time_in_samples,
                             data->ctx->state & V3_PROCESS_CTX_PLAYING);
    }
    for (int32_t start = 0, end = 0; start < data->nframes; start = end) {
        end = data->nframes - start > SLICE_FRAMES ? start + SLICE_FRAMES : data->nframes;
        end = follow_curves(block, start, end);
        play_slice(block, start, (uint32_t)(end - start));
    }
    for (int32_t bus = 0; bus < data->num_output_buses; ++bus) {
        data->outputs[bus].channel_silence_bitset = 0;
    }
}

// News for the host

static void send_output(struct v3_param_changes** outputs, v3_param_id id, double value)
{
    int32_t index = 0;
    struct v3_param_value_queue** queue =
        outputs ? (*outputs)->add_param_data(outputs, &id, &index) : NULL;
    if (queue) {
        (*queue)->add_point(queue, 0, value, &index);
    }
}

// Ardour calls no controller while the window is closed. But it takes a restart from its audio
// threads, where it needs no lock. It would deadlock on the other threads that call process(): the
// GUI's, which analyses a copy of the plugin, and those that bounce or freeze a track.
//
// A program's values go to it as outputs. If it were asked to read them, it would pass them to a
// track's further instances without converting them from 0 to 1.
static void tell_ardour(Plugin* plugin, struct v3_param_changes** outputs)
{
    const bool program_changed = atomic_exchange(&plugin->program_changed, false);
    for (uint32_t control = 0; program_changed && control < CONTROL_COUNT; ++control) {
        if (!CONTROL_TABLE[control].fits_host) {
            send_output(outputs, control, plugin->shown[control]);
        }
    }
    if (!plugin->bouncing && thread_id() != plugin->gui_thread) {
        plugin_restart(plugin);
    }
}

// A restart has to be asked for on the GUI thread, and a closed window has no timer. So a hidden
// output changes, which the host passes to the controller on that thread.
static void tell_host(Plugin* plugin, struct v3_param_changes** outputs)
{
    if (plugin->in_ardour) {
        tell_ardour(plugin, outputs);
    } else {
        send_output(outputs, PARAMETER_NUDGE, ++plugin->nudges / (double)UINT8_MAX);
    }
}

static v3_result process(void* self, struct v3_process_data* data)
{
    Plugin* plugin = object_of(self);
    Block block = {.plugin = plugin, .data = data};
    find_curves(&block);
    const bool sounds = has_sound(data);
    const bool playable = plugin->engine && data->symbolic_sample_size == V3_SAMPLE_32;
    if (sounds && playable) {
        play(&block);
    }
    follow_curves(&block, INT32_MAX, INT32_MAX); // Points may lie beyond the last frame
    if (plugin_news(plugin)) {
        tell_host(plugin, data->output_params);
    }
    return sounds && !playable ? RESULT_INVALID : V3_OK;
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

// The position in samples comes unasked.
static uint32_t get_context_requirements(UNUSED void* self)
{
    return V3_PROCESS_CTX_NEED_TRANSPORT_STATE;
}

const struct v3_process_context_requirements REQUIREMENTS_METHODS = {
    OBJECT_METHODS,
    .get_process_context_requirements = get_context_requirements,
};
