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
    bool resize_due; // The host was asked for a size, and has not called on_size() since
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
    model_set_latency(model, (float)plugin_latency(plugin));
    model_set_load(model, plugin->load);
    model_set_late(model, plugin->late);
}

// The scale

static Size natural_size(const View* view)
{
    return gui_natural_size(view->scale > 0.0 ? view->scale : gui_desktop_scale(view->gui));
}

static void take_size(View* view, Size size)
{
    view->size = size;
    if (view->gui) {
        gui_resize(view->gui, size, view->natural);
    }
}

// A size that the host gave stays, unless the scale is a new one. While the host is being asked,
// get_size() must give the old size. It should then call on_size(), but some hosts only agree.
static void follow_scale(View* view)
{
    const Size natural = natural_size(view);
    if (natural.width == view->natural.width && natural.height == view->natural.height) {
        return;
    }
    view->natural = natural;
    view->resize_due = true;
    struct v3_view_rect rect = {0, 0, natural.width, natural.height};
    void* self = &view->object.facets[FACET_VIEW];
    const bool agreed = !view->gui || !view->frame ||
                        (*view->frame)->resize_view(view->frame, self, &rect) == V3_OK;
    take_size(view, agreed && view->resize_due ? natural : view->size);
}

// The host's timer

static void on_timer(void* self)
{
    View* view = object_of(self);
    if (view->gui) {
        follow_scale(view); // The window may have moved to another screen
        update_model(view->plugin, gui_model(view->gui));
        gui_idle(view->gui);
        plugin_announce(view->plugin);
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

static v3_result set_content_scale_factor(void* self, float scale)
{
    View* view = object_of(self);
    if (!(scale > 0.0f)) {
        return RESULT_INVALID;
    }
    view->scale = (double)scale;
    follow_scale(view);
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
    take_size(view, view->size);
    follow_scale(view);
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

// The window gets the pointer from the system.
static v3_result on_wheel(UNUSED void* self, UNUSED float distance)
{
    return V3_FALSE;
}

// VST3's virtual keys and modifiers, which the headers lack.
enum { VIRTUAL_SPACE = 7, VIRTUAL_KEYPAD = 24, MODIFIER_SHIFT = 1 };
static const char KEYPAD[] = "0123456789*+,-./";
static const Key NAMED_KEYS[] = {
    [1] = KEY_BACKSPACE, [2] = KEY_TAB,   [4] = KEY_ENTER,  [6] = KEY_ESCAPE,
    [9] = KEY_END,       [10] = KEY_HOME, [11] = KEY_LEFT,  [12] = KEY_UP,
    [13] = KEY_RIGHT,    [14] = KEY_DOWN, [19] = KEY_ENTER, [22] = KEY_DELETE,
};

// Returns false for a key that has no name here, or one that is part of a shortcut.
static bool translate_key(int16_t character, int16_t code, int16_t modifiers, Event* key)
{
    *key = (Event){EVENT_KEY, .key = KEY_CHARACTER, .shift = modifiers == MODIFIER_SHIFT};
    if (code == VIRTUAL_SPACE) {
        key->character = ' ';
    } else if (code >= VIRTUAL_KEYPAD && code < VIRTUAL_KEYPAD + (int)strlen(KEYPAD)) {
        key->character = KEYPAD[code - VIRTUAL_KEYPAD];
    } else if (character >= ' ' && character <= '~') {
        key->character = (char)character;
    }
    if ((size_t)code < sizeof NAMED_KEYS / sizeof *NAMED_KEYS) {
        key->key = NAMED_KEYS[code];
    }
    return (modifiers == 0 || key->shift) && (key->key != KEY_CHARACTER || key->character);
}

// Cubase, REAPER and Live keep the system's key events, and pass the keys on this way.
static v3_result on_key_down(void* self, int16_t character, int16_t code, int16_t modifiers)
{
    const View* view = object_of(self);
    Event key;
    const bool used =
        view->gui && translate_key(character, code, modifiers, &key) && gui_key(view->gui, &key);
    return used ? V3_TRUE : V3_FALSE;
}

static v3_result on_key_up(UNUSED void* self, UNUSED int16_t character, UNUSED int16_t code,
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
    view->resize_due = false;
    take_size(view, (Size){rect.right - rect.left, rect.bottom - rect.top});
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
    .on_key_down = on_key_down,
    .on_key_up = on_key_up,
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
    view->size = view->natural = natural_size(view);
    return (struct v3_plugin_view**)&view->object.facets[FACET_VIEW];
}
