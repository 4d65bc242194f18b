// SPDX-License-Identifier: GPL-3.0-or-later

/// VST3's interfaces, and the counted objects behind them. Any thread may call anything here.

#ifndef UNSING_VST3_OBJECT_H
#define UNSING_VST3_OBJECT_H

// The headers use these as C++ would.
typedef struct v3_attribute_list v3_attribute_list;
typedef struct v3_event_handler v3_event_handler;
typedef struct v3_timer_handler v3_timer_handler;
typedef struct v3_unit_info v3_unit_info;
typedef struct v3_program_list_info v3_program_list_info;

#include <travesty/audio_processor.h>
#include <travesty/component.h>
#include <travesty/edit_controller.h>
#include <travesty/factory.h>
#include <travesty/host.h>
#include <travesty/unit.h>

#include <stdatomic.h>

_Static_assert(sizeof(struct v3_plugin_base) == 5 * sizeof(void*),
               "without -fms-extensions, an interface lacks the methods that it inherits");

/// For an argument that an interface dictates.
#define UNUSED __attribute__((unused))

/// On Windows, the headers give these no type that fits a v3_result.
enum {
    RESULT_NO_INTERFACE = (v3_result)V3_NO_INTERFACE,
    RESULT_INVALID = (v3_result)V3_INVALID_ARG,
    RESULT_NOT_IMPLEMENTED = (v3_result)V3_NOT_IMPLEMENTED,
    RESULT_NO_MEMORY = (v3_result)V3_NOMEM,
};

enum { MAX_FACETS = 5, FACET_IDS = 3 };

typedef struct Object Object;

typedef struct {
    const void* methods;
    const uint8_t* ids[FACET_IDS]; ///< Its own, and any of its bases that it answers for
} Interface;

/// What a host holds as one interface of an object, and passes back as `self`.
typedef struct {
    const void* methods;
    Object* object;
} Facet;

/// The first member of whatever has interfaces.
struct Object {
    Facet facets[MAX_FACETS];
    const Interface* interfaces; ///< MAX_FACETS of them, in static storage
    void (*destroy)(void* object);
    atomic_uint references;
};

/// The caller holds the one reference.
void object_init(Object* object, const Interface interfaces[MAX_FACETS], void (*destroy)(void*));

static inline void* object_of(void* self)
{
    return ((Facet*)self)->object;
}

v3_result object_query(void* self, const v3_tuid id, void** facet);
uint32_t object_ref(void* self);
uint32_t object_unref(void* self);

/// What every table of methods starts with.
#define OBJECT_METHODS .query_interface = object_query, .ref = object_ref, .unref = object_unref

/// Copies ASCII into one of VST3's strings.
void string_from_ascii(v3_str_128 string, const char* ascii);

/// Copies one of VST3's strings into `size` bytes. What is not ASCII becomes a question mark.
void string_to_ascii(char* ascii, size_t size, const int16_t* string);

#endif
