// SPDX-License-Identifier: GPL-3.0-or-later

/// Prints the bundle's Turtle from the tables in plugin/ports.h and src/presets.h.
///
///     generate manifest | unsing | presets

#include "ports.h"
#include "presets.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PRESET_URI UNSING_URI "preset:"

static const char PREFIXES[] = "@prefix atom:   <http://lv2plug.in/ns/ext/atom#> .\n"
                               "@prefix bufsz:  <http://lv2plug.in/ns/ext/buf-size#> .\n"
                               "@prefix doap:   <http://usefulinc.com/ns/doap#> .\n"
                               "@prefix log:    <http://lv2plug.in/ns/ext/log#> .\n"
                               "@prefix lv2:    <http://lv2plug.in/ns/lv2core#> .\n"
                               "@prefix opts:   <http://lv2plug.in/ns/ext/options#> .\n"
                               "@prefix pg:     <http://lv2plug.in/ns/ext/port-groups#> .\n"
                               "@prefix pprops: <http://lv2plug.in/ns/ext/port-props#> .\n"
                               "@prefix pset:   <http://lv2plug.in/ns/ext/presets#> .\n"
                               "@prefix rdf:    <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .\n"
                               "@prefix rdfs:   <http://www.w3.org/2000/01/rdf-schema#> .\n"
                               "@prefix ui:     <http://lv2plug.in/ns/extensions/ui#> .\n"
                               "@prefix units:  <http://lv2plug.in/ns/extensions/units#> .\n"
                               "@prefix urid:   <http://lv2plug.in/ns/ext/urid#> .\n";

// Hosts choose among installed copies by these. The minor version rises by 2 when ports are added.
static const char EVERY_PLUGIN[] =
    "\ta lv2:Plugin, lv2:SpectralPlugin ;\n"
    "\tlv2:minorVersion 4 ;\n"
    "\tlv2:microVersion 0 ;\n"
    "\tdoap:license <https://spdx.org/licenses/GPL-3.0-or-later> ;\n"
    "\trdfs:comment \"Splits music into a backing bus and a vocal bus as it plays.\" ;\n"
    "\tlv2:optionalFeature lv2:hardRTCapable, urid:map, opts:options, log:log ;\n"
    "\tui:ui <" UNSING_GUI_URI "> ;\n"
    "\tlv2:extensionData opts:interface ;\n"
    "\topts:supportedOption bufsz:nominalBlockLength, bufsz:maxBlockLength ;\n";

static const struct {
    const char* symbol;
    const char* name;
    const char* direction;
} BUSES[BUS_COUNT] = {
    [BUS_IN] = {"in", "In", "Input"},
    [BUS_BACKING] = {"backing", "Backing", "Output"},
    [BUS_VOCAL] = {"vocal", "Vocal", "Output"},
};

static const struct {
    const char* types;
    const char* more;
} KINDS[] = {
    [PORT_KIND_SETTING] = {"lv2:InputPort, lv2:ControlPort", NULL},
    [PORT_KIND_TOGGLE] = {"lv2:InputPort, lv2:ControlPort", "lv2:toggled"},
    [PORT_KIND_READING] = {"lv2:OutputPort, lv2:ControlPort", NULL},
    [PORT_KIND_ATOM_IN] = {"lv2:InputPort, atom:AtomPort", "lv2:connectionOptional"},
    [PORT_KIND_ATOM_OUT] = {"lv2:OutputPort, atom:AtomPort", "lv2:connectionOptional"},
};

// Beyond stereo the channels may be any layout or a microphone array, so they are only numbered.
static void print_group(const Variant* variant, Bus bus)
{
    static const char* const layouts[VARIANT_MAX_CHANNELS + 1] = {
        [1] = ", pg:MonoGroup", [2] = ", pg:StereoGroup"};
    const char* layout = layouts[variant->channels];
    printf("\n<%s#%s>\n", variant->uri, BUSES[bus].symbol);
    printf("\ta pg:%sGroup%s ;\n", BUSES[bus].direction, layout ? layout : "");
    if (bus != BUS_IN) {
        printf("\tpg:source <%s#%s> ;\n", variant->uri, BUSES[BUS_IN].symbol);
    }
    printf("\tlv2:symbol \"%s\" ;\n", BUSES[bus].symbol);
    printf("\tlv2:name \"%s\" ;\n", BUSES[bus].name);
    printf("\trdfs:label \"%s\" .\n", BUSES[bus].name);
}

static void print_property(const char* predicate, const char* object)
{
    if (object) {
        printf("\t\t%s %s ;\n", predicate, object);
    }
}

static void print_audio_port(const Variant* variant, Bus bus, uint32_t channel)
{
    printf("\tlv2:port [\n\t\ta lv2:%sPort, lv2:AudioPort ;\n", BUSES[bus].direction);
    printf("\t\tlv2:index %u ;\n", audio_port_index(variant->channels, bus, channel));
    printf("\t\tlv2:symbol \"%s_%u\" ;\n", BUSES[bus].symbol, channel + 1);
    if (variant->channels == 1) {
        print_property("lv2:designation", "pg:center");
        printf("\t\tlv2:name \"%s\" ;\n", BUSES[bus].name);
    } else if (variant->channels == 2) {
        print_property("lv2:designation", channel == 0 ? "pg:left" : "pg:right");
        printf("\t\tlv2:name \"%s %s\" ;\n", BUSES[bus].name, channel == 0 ? "Left" : "Right");
    } else {
        printf("\t\tlv2:name \"%s %u\" ;\n", BUSES[bus].name, channel + 1);
    }
    printf("\t\tpg:group <%s#%s>\n\t] ;\n", variant->uri, BUSES[bus].symbol);
}

static void print_range(const Port* port, const UnsingControlInfo* info)
{
    if (port->kind != PORT_KIND_READING) {
        printf("\t\tlv2:default %.9g ;\n", (double)info->initial);
    }
    printf("\t\tlv2:minimum %.9g ;\n", (double)info->minimum);
    printf("\t\tlv2:maximum %.9g ;\n", (double)info->maximum);
    print_property("lv2:portProperty", info->whole ? "lv2:integer" : NULL);
    for (uint32_t i = 0; i < PORT_MAX_SCALE_POINTS && port->points[i].label; ++i) {
        printf("\t\tlv2:scalePoint [ rdfs:label \"%s\" ; rdf:value %.9g ] ;\n",
               port->points[i].label, (double)port->points[i].value);
    }
}

static void print_port(const Variant* variant, PortId id)
{
    const Port* port = &PORT_TABLE[id];
    printf("\tlv2:port [\n\t\ta %s ;\n", KINDS[port->kind].types);
    printf("\t\tlv2:index %u ;\n", port_index(variant->channels, id));
    printf("\t\tlv2:symbol \"%s\" ;\n", port_info(id)->symbol);
    printf("\t\tlv2:name \"%s\" ;\n", port->name);
    if (port->kind == PORT_KIND_ATOM_IN || port->kind == PORT_KIND_ATOM_OUT) {
        print_property("atom:bufferType", "atom:Sequence");
    } else {
        print_range(port, port_info(id));
    }
    print_property("units:unit", port->unit);
    print_property("lv2:designation", port->designation);
    print_property("lv2:portProperty", KINDS[port->kind].more);
    print_property("lv2:portProperty", port->properties);
    printf("\t\trdfs:comment \"%s\"\n\t] ;\n", port->comment);
}

static void print_plugin(const Variant* variant)
{
    for (Bus bus = 0; bus < BUS_COUNT; ++bus) {
        print_group(variant, bus);
    }
    printf("\n<%s>\n%s", variant->uri, EVERY_PLUGIN);
    printf("\tpg:mainInput <%s#%s> ;\n", variant->uri, BUSES[BUS_IN].symbol);
    printf("\tpg:mainOutput <%s#%s> ;\n", variant->uri, BUSES[BUS_BACKING].symbol);
    for (uint32_t i = 0; i < BUS_COUNT * variant->channels; ++i) {
        print_audio_port(variant, (Bus)(i / variant->channels), i % variant->channels);
    }
    for (PortId id = 0; id < PORT_COUNT; ++id) {
        print_port(variant, id);
    }
    printf("\tdoap:name \"%s\" .\n", variant->name);
}

static void print_plugins(void)
{
    for (uint32_t i = 0; i < VARIANT_COUNT; ++i) {
        print_plugin(&VARIANT_TABLE[i]);
    }
}

static void print_presets(void)
{
    for (const Preset* preset = PRESET_TABLE; preset < PRESET_TABLE + PRESET_COUNT; ++preset) {
        printf("\n<" PRESET_URI "%s>\n\ta pset:Preset ;\n", preset->name);
        for (UnsingControl control = 0; unsing_control_info(control); ++control) {
            if (preset_sets(control)) {
                printf("\tlv2:port [ lv2:symbol \"%s\" ; pset:value %#g ] ;\n",
                       unsing_control_info(control)->symbol, (double)preset_value(preset, control));
            }
        }
        printf("\trdfs:label \"%s\" ;\n\trdfs:comment \"%s\" .\n", preset->label, preset->comment);
    }
}

static void print_manifest(void)
{
    for (uint32_t i = 0; i < VARIANT_COUNT; ++i) {
        printf("\n<%s>\n\ta lv2:Plugin ;\n\tlv2:binary <unsing.so> ;\n", VARIANT_TABLE[i].uri);
        printf("\trdfs:seeAlso <unsing.ttl> .\n");
    }
    printf("\n<%s>\n\ta ui:X11UI ;\n\tlv2:binary <unsing_gui.so> ;\n", UNSING_GUI_URI);
    printf("\trdfs:seeAlso <gui.ttl> .\n");
    for (uint32_t preset = 0; preset < PRESET_COUNT; ++preset) {
        printf("\n<" PRESET_URI "%s>\n\ta pset:Preset ;\n", PRESET_TABLE[preset].name);
        for (uint32_t i = 0; i < VARIANT_COUNT; ++i) {
            printf("\tlv2:appliesTo <%s> ;\n", VARIANT_TABLE[i].uri);
        }
        printf("\trdfs:seeAlso <presets.ttl> .\n");
    }
}

int main(int argc, char** argv)
{
    static const struct {
        const char* name;
        void (*print)(void);
    } files[] = {
        {"manifest", print_manifest}, {"unsing", print_plugins}, {"presets", print_presets}};
    for (size_t i = 0; argc == 2 && i < sizeof(files) / sizeof(files[0]); ++i) {
        if (strcmp(argv[1], files[i].name) == 0) {
            fputs(PREFIXES, stdout);
            files[i].print();
            return fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
        }
    }
    fputs("usage: generate manifest | unsing | presets\n", stderr);
    return EXIT_FAILURE;
}
