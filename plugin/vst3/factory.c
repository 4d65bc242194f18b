// SPDX-License-Identifier: GPL-3.0-or-later

/// The module's entry points, and the factory of its two classes.

#include "vst3/interfaces.h"

#include <stdio.h>

#define VENDOR "The Unsing developers"
#define CATEGORY "Audio Module Class"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

enum { CLASS_COUNT = 2, MANY_INSTANCES = 0x7FFFFFFF, FACTORY_UNICODE = 0x10 };

// Projects find their plugin by its id, so an id never changes.
static const struct {
    v3_tuid id;
    const char* name;
    uint32_t channels;
} CLASSES[CLASS_COUNT] = {
    {V3_ID(0x47F635C3, 0xA6FC4A62, 0x9D2322C8, 0x1248A79C), "Unsing Stereo", 2},
    {V3_ID(0xA1DE50C6, 0x497C4B61, 0x991C1C66, 0x024E6A8C), "Unsing Mono", 1},
};

static const Interface INTERFACES[MAX_FACETS] = {
    {&COMPONENT_METHODS, {v3_component_iid, v3_plugin_base_iid, v3_funknown_iid}},
    {&PROCESSOR_METHODS, {v3_audio_processor_iid}},
    {&CONTROLLER_METHODS, {v3_edit_controller_iid}},
    {&UNIT_METHODS, {v3_unit_information_iid}},
    {&REQUIREMENTS_METHODS, {v3_process_context_requirements_iid}},
};

static v3_result query_interface(void* self, const v3_tuid id, void** facet)
{
    const bool known = v3_tuid_match(id, v3_funknown_iid) ||
                       v3_tuid_match(id, v3_plugin_factory_iid) ||
                       v3_tuid_match(id, v3_plugin_factory_2_iid);
    *facet = known ? self : NULL;
    return known ? V3_OK : RESULT_NO_INTERFACE;
}

// The factory is constant, and so has nothing to count.
static uint32_t count_nothing(UNUSED void* self)
{
    return 1;
}

static v3_result get_factory_info(UNUSED void* self, struct v3_factory_info* info)
{
    *info = (struct v3_factory_info){.vendor = VENDOR, .flags = FACTORY_UNICODE};
    return V3_OK;
}

static int32_t num_classes(UNUSED void* self)
{
    return CLASS_COUNT;
}

static v3_result get_class_info_2(UNUSED void* self, int32_t index, struct v3_class_info_2* info)
{
    if (index < 0 || index >= CLASS_COUNT) {
        return RESULT_INVALID;
    }
    *info = (struct v3_class_info_2){
        .cardinality = MANY_INSTANCES,
        .category = CATEGORY,
        .sub_categories = "Fx|Tools",
        .vendor = VENDOR,
        .version = UNSING_VERSION,
        .sdk_version = "VST 3.7.4",
    };
    memcpy(info->class_id, CLASSES[index].id, sizeof(v3_tuid));
    snprintf(info->name, sizeof info->name, "%s", CLASSES[index].name);
    return V3_OK;
}

// The first form is the start of the second.
static v3_result get_class_info(void* self, int32_t index, struct v3_class_info* info)
{
    struct v3_class_info_2 full = {0};
    const v3_result result = get_class_info_2(self, index, &full);
    memcpy(info, &full, sizeof *info);
    return result;
}

static v3_result create_instance(UNUSED void* self, const v3_tuid class_id, const v3_tuid id,
                                 void** facet)
{
    *facet = NULL;
    for (size_t i = 0; i < CLASS_COUNT; ++i) {
        if (v3_tuid_match(class_id, CLASSES[i].id)) {
            Plugin* plugin = plugin_new(INTERFACES, CLASSES[i].channels);
            if (!plugin) {
                return RESULT_NO_MEMORY;
            }
            const v3_result result = object_query(plugin->object.facets, id, facet);
            object_unref(plugin->object.facets);
            return result;
        }
    }
    return RESULT_NO_INTERFACE;
}

static const struct v3_plugin_factory_2 FACTORY_METHODS = {
    .query_interface = query_interface,
    .ref = count_nothing,
    .unref = count_nothing,
    .get_factory_info = get_factory_info,
    .num_classes = num_classes,
    .get_class_info = get_class_info,
    .create_instance = create_instance,
    .get_class_info_2 = get_class_info_2,
};

EXPORT const void* GetPluginFactory(void);
EXPORT bool ModuleEntry(void* library);
EXPORT bool ModuleExit(void);

const void* GetPluginFactory(void)
{
    static const struct v3_plugin_factory_2* const factory = &FACTORY_METHODS;
    return &factory;
}

bool ModuleEntry(UNUSED void* library)
{
    return true;
}

bool ModuleExit(void)
{
    return true;
}

#ifdef _WIN32

// Their names on Windows. They are optional, but Carla takes nothing without them for a VST3.
EXPORT bool InitDll(void);
EXPORT bool ExitDll(void);

bool InitDll(void)
{
    return true;
}

bool ExitDll(void)
{
    return true;
}

#endif
