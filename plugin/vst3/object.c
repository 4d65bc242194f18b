// SPDX-License-Identifier: GPL-3.0-or-later

#include "vst3/object.h"

void object_init(Object* object, const Interface interfaces[MAX_FACETS], void (*destroy)(void*))
{
    *object = (Object){.interfaces = interfaces, .destroy = destroy, .references = 1};
    for (size_t i = 0; i < MAX_FACETS; ++i) {
        object->facets[i] = (Facet){interfaces[i].methods, object};
    }
}

v3_result object_query(void* self, const v3_tuid id, void** facet)
{
    Object* object = object_of(self);
    for (size_t i = 0; i < MAX_FACETS; ++i) {
        const uint8_t* const* ids = object->interfaces[i].ids;
        for (size_t k = 0; k < FACET_IDS && ids[k]; ++k) {
            if (v3_tuid_match(id, ids[k])) {
                *facet = &object->facets[i];
                object_ref(self);
                return V3_OK;
            }
        }
    }
    *facet = NULL;
    return RESULT_NO_INTERFACE;
}

uint32_t object_ref(void* self)
{
    Object* object = object_of(self);
    return ++object->references;
}

uint32_t object_unref(void* self)
{
    Object* object = object_of(self);
    const uint32_t left = --object->references;
    if (left == 0) {
        object->destroy(object);
    }
    return left;
}

void string_from_ascii(v3_str_128 string, const char* ascii)
{
    size_t length = 0;
    for (; ascii[length] && length + 1 < sizeof(v3_str_128) / sizeof *string; ++length) {
        string[length] = (uint8_t)ascii[length];
    }
    string[length] = 0;
}

void string_to_ascii(char* ascii, size_t size, const int16_t* string)
{
    size_t length = 0;
    for (; length + 1 < size && string[length]; ++length) {
        ascii[length] = (char)(string[length] > 0 && string[length] <= '~' ? string[length] : '?');
    }
    ascii[length] = '\0';
}
