// SPDX-License-Identifier: GPL-3.0-or-later

/// The view: the host's frame and timer on one side, gui.h on the other. It belongs to the host's
/// GUI thread.

#include "vst3/interfaces.h"

#include "gui/gui.h"

#include <stdlib.h>

#ifdef _WIN32
#include <windows.h>
#endif

enum { FACET_VIEW, FACET_SCALE, FACET_TIMER };
enum { TIMER_MILLISECONDS = 33 };

typedef struct {
    Object object;
    Plugin* plugin;
    struct v3_plugin_frame** frame; // May be NULL
    struct v3_run_loop** run_loop;  // While attached
    Gui* gui;                       // Likewise
    double scale;                   // 0 until the host states one
    Size natural, size;
} View;

// The plugin as the GUI's host

static void write_control(void* handle, UnsingControl control, float value)
{
    Plugin* plugin = handle;
    plugin_set(plugin, control, value);
    if (plugin->handler) {
        (*plugin->handler)->perform_edit(plugin->handler, control, plugin->shown[control]);
    }
}

static void touch_control(void* handle, UnsingControl control, bool held)
{
    struct v3_component_handler** handler = ((Plugin*)handle)->handler;
    if (handler) {
        (held ? (*handler)->begin_edit : (*handler)->end_edit)(handler, control);
    }
}

static void watch(void* handle)
{
    ((Plugin*)handle)->watch_due = true;
}

static void update_model(Plugin* plugin, Model* model)
{
    for (uint32_t control = 0; control < CONTROL_COUNT; ++control) {
        model_set_control(model, control, parameter_to_control(control, plugin->shown[control]));
    }
    for (; plugin->columns_read != plugin->columns_written; ++plugin->columns_read) {
        model_add_column(model, &plugin->columns[plugin->columns_read % PLUGIN_COLUMNS]);
    }
    model_set_rate(model, (float)plugin->rate);
    model_set_latency(model, (float)plugin->latency);
    model_set_load(model, plugin->load);
    model_set_late(model, plugin->late);
}

// The host's timer

static void on_timer(void* self)
{
    const View* view = object_of(self);
    if (view->gui) {
        update_model(view->plugin, gui_model(view->gui));
        gui_idle(view->gui);
        plugin_announce_latency(view->plugin);
    }
}

#ifdef _WIN32

// There the system has the timer. Its number is the view's address, and it ends with our window.
// NOLINTBEGIN(performance-no-int-to-ptr)

static void CALLBACK tick(UNUSED HWND window, UNUSED UINT message, UINT_PTR view, UNUSED DWORD time)
{
    on_timer(((View*)view)->object.facets);
}

static void stop_timer(View* view)
{
    KillTimer((HWND)gui_native_window(view->gui), (UINT_PTR)view);
}

static bool start_timer(View* view)
{
    return SetTimer((HWND)gui_native_window(view->gui), (UINT_PTR)view, TIMER_MILLISECONDS, tick);
}

// NOLINTEND(performance-no-int-to-ptr)

#else

static v3_timer_handler** timer_of(View* view)
{
    return (v3_timer_handler**)&view->object.facets[FACET_TIMER];
}

static void stop_timer(View* view)
{
    (*view->run_loop)->unregister_timer(view->run_loop, timer_of(view));
    (*view->run_loop)->unref(view->run_loop);
}

static bool start_timer(View* view)
{
    void* loop = NULL;
    if (!view->frame ||
        (*view->frame)->query_interface(view->frame, v3_run_loop_iid, &loop) != V3_OK) {
        return false;
    }
    view->run_loop = loop;
    if ((*view->run_loop)->register_timer(loop, timer_of(view), TIMER_MILLISECONDS) != V3_OK) {
        (*view->run_loop)->unref(loop);
        return false;
    }
    return true;
}

#endif

// The host's frame

static bool same_size(Size a, Size b)
{
    return a.width == b.width && a.height == b.height;
}

// A size that the host gave stays, unless the scale is a new one.
static void apply_scale(View* view)
{
    const Size natural =
        view->gui ? gui_set_scale(view->gui, view->scale) : gui_natural_size(view->scale);
    if (!same_size(natural, view->natural)) {
        view->size = view->natural = natural;
        if (view->frame && view->gui) {
            struct v3_view_rect rect = {0, 0, natural.width, natural.height};
            void* self = &view->object.facets[FACET_VIEW];
            (*view->frame)->resize_view(view->frame, self, &rect);
        }
    } else if (view->gui) {
        gui_resize(view->gui, view->size, natural);
    }
}

static v3_result set_content_scale_factor(void* self, float scale)
{
    View* view = object_of(self);
    if (!(scale > 0.0f)) {
        return RESULT_INVALID;
    }
    view->scale = (double)scale;
    apply_scale(view);
    return V3_OK;
}

static v3_result is_platform_type_supported(UNUSED void* self, const char* type)
{
    return type && strcmp(type, V3_VIEW_PLATFORM_TYPE_NATIVE) == 0 ? V3_TRUE : V3_FALSE;
}

static v3_result attached(void* self, void* parent, const char* type)
{
    View* view = object_of(self);
    Plugin* plugin = view->plugin;
    if (view->gui || !parent || is_platform_type_supported(self, type) != V3_TRUE) {
        return V3_FALSE;
    }
    view->gui = gui_new((GuiHost){plugin, write_control, touch_control, watch}, plugin->channels,
                        (uintptr_t)parent, "Unsing");
    if (view->gui && !start_timer(view)) {
        gui_free(view->gui);
        view->gui = NULL;
    }
    if (!view->gui) {
        return V3_FALSE;
    }
    plugin->columns_read = plugin->columns_written; // What an earlier view left is stale
    apply_scale(view);
    return V3_OK;
}

static v3_result removed(void* self)
{
    View* view = object_of(self);
    if (view->gui) {
        stop_timer(view);
        gui_free(view->gui);
        view->gui = NULL;
    }
    return V3_OK;
}

// The window gets the pointer and the keys from the system.
static v3_result on_wheel(UNUSED void* self, UNUSED float distance)
{
    return V3_FALSE;
}

static v3_result on_key(UNUSED void* self, UNUSED int16_t character, UNUSED int16_t code,
                        UNUSED int16_t modifiers)
{
    return V3_FALSE;
}

static v3_result on_focus(UNUSED void* self, UNUSED v3_bool focused)
{
    return V3_OK;
}

static v3_result get_size(void* self, struct v3_view_rect* rect)
{
    const View* view = object_of(self);
    *rect = (struct v3_view_rect){0, 0, view->size.width, view->size.height};
    return V3_OK;
}

static v3_result check_size_constraint(void* self, struct v3_view_rect* rect)
{
    const View* view = object_of(self);
    const Size smallest = gui_smallest_size(view->natural);
    if (rect->right - rect->left < smallest.width) {
        rect->right = rect->left + smallest.width;
    }
    if (rect->bottom - rect->top < smallest.height) {
        rect->bottom = rect->top + smallest.height;
    }
    return V3_TRUE;
}

static v3_result on_size(void* self, struct v3_view_rect* given)
{
    View* view = object_of(self);
    struct v3_view_rect rect = *given;
    check_size_constraint(self, &rect);
    view->size = (Size){rect.right - rect.left, rect.bottom - rect.top};
    if (view->gui) {
        gui_resize(view->gui, view->size, view->natural);
    }
    return V3_OK;
}

static v3_result set_frame(void* self, struct v3_plugin_frame** frame)
{
    View* view = object_of(self);
    view->frame = frame;
    return V3_OK;
}

static v3_result can_resize(UNUSED void* self)
{
    return V3_TRUE;
}

static const struct v3_plugin_view VIEW_METHODS = {
    OBJECT_METHODS,
    .is_platform_type_supported = is_platform_type_supported,
    .attached = attached,
    .removed = removed,
    .on_wheel = on_wheel,
    .on_key_down = on_key,
    .on_key_up = on_key,
    .get_size = get_size,
    .on_size = on_size,
    .on_focus = on_focus,
    .set_frame = set_frame,
    .can_resize = can_resize,
    .check_size_constraint = check_size_constraint,
};

static const struct v3_plugin_view_content_scale SCALE_METHODS = {
    OBJECT_METHODS,
    .set_content_scale_factor = set_content_scale_factor,
};

static const struct v3_timer_handler TIMER_METHODS = {OBJECT_METHODS, .on_timer = on_timer};

static void destroy(void* object)
{
    View* view = object;
    removed(view->object.facets);
    object_unref(view->plugin->object.facets);
    free(view);
}

struct v3_plugin_view** view_new(Plugin* plugin)
{
    static const Interface interfaces[MAX_FACETS] = {
        [FACET_VIEW] = {&VIEW_METHODS, {v3_plugin_view_iid, v3_funknown_iid}},
        [FACET_SCALE] = {&SCALE_METHODS, {v3_plugin_view_content_scale_iid}},
        [FACET_TIMER] = {&TIMER_METHODS, {v3_timer_handler_iid}},
    };
    View* view = calloc(1, sizeof *view);
    if (!view) {
        return NULL;
    }
    object_init(&view->object, interfaces, destroy);
    object_ref(plugin->object.facets);
    view->plugin = plugin;
    view->size = view->natural = gui_natural_size(1.0);
    return (struct v3_plugin_view**)&view->object.facets[FACET_VIEW];
}
