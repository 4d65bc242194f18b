// SPDX-License-Identifier: GPL-3.0-or-later

#include "lv2/offer.h"

#include <lv2/atom/atom.h>

#include <stdlib.h>
#include <string.h>

LV2_URID offer_map(Offer* offer, const char* uri)
{
    for (uint32_t i = 0; i < offer->uri_count; ++i) {
        if (strcmp(offer->uris[i], uri) == 0) {
            return i + 1;
        }
    }
    if (offer->uri_count == OFFER_MAX_URIS) {
        abort();
    }
    offer->uris[offer->uri_count++] = strdup(uri);
    return offer->uri_count;
}

static LV2_URID map(LV2_URID_Map_Handle offer, const char* uri)
{
    return offer_map(offer, uri);
}

static void queue_draw(void* count)
{
    ++*(uint32_t*)count;
}

void offer_init(Offer* offer)
{
    *offer = (Offer){
        .map = {offer, map},
        .display = {&offer->draws_queued, queue_draw},
        .features = {{LV2_URID__map, &offer->map},
                     {LV2_OPTIONS__options, offer->options},
                     {"http://harrisonconsoles.com/lv2/inlinedisplay#queue_draw", &offer->display}},
        .list = {&offer->features[0], &offer->features[1], &offer->features[2], NULL},
    };
}

void offer_destroy(Offer* offer)
{
    for (uint32_t i = 0; i < offer->uri_count; ++i) {
        free(offer->uris[i]);
    }
}

void offer_option(Offer* offer, const char* uri, int32_t value)
{
    if (value != 0) {
        const uint32_t i = offer->option_count++;
        offer->values[i] = value;
        offer->options[i] = (LV2_Options_Option){
            .key = offer_map(offer, uri),
            .size = sizeof(int32_t),
            .type = offer_map(offer, LV2_ATOM__Int),
            .value = &offer->values[i],
        };
    }
}
