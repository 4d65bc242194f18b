// SPDX-License-Identifier: GPL-3.0-or-later

/// The features that a test host offers: a URID map, options, and an inline display.

#ifndef UNSING_TESTS_LV2_OFFER_H
#define UNSING_TESTS_LV2_OFFER_H

#include <lv2/core/lv2.h>
#include <lv2/options/options.h>
#include <lv2/urid/urid.h>

#include <stdint.h>

enum { OFFER_MAX_URIS = 128, OFFER_MAX_OPTIONS = 3 };

/// It points into itself, and so cannot be moved.
typedef struct {
    char* uris[OFFER_MAX_URIS];
    uint32_t uri_count;
    LV2_URID_Map map;
    int32_t values[OFFER_MAX_OPTIONS];
    LV2_Options_Option options[OFFER_MAX_OPTIONS + 1];
    uint32_t option_count;
    struct {
        void* handle;
        void (*queue_draw)(void* handle);
    } display;
    uint32_t draws_queued;
    LV2_Feature features[3];
    const LV2_Feature* list[4]; ///< For instantiate()
} Offer;

void offer_init(Offer* offer);

void offer_destroy(Offer* offer);

LV2_URID offer_map(Offer* offer, const char* uri);

/// Adds an option, unless `value` is 0.
void offer_option(Offer* offer, const char* uri, int32_t value);

#endif
