// SPDX-License-Identifier: GPL-3.0-or-later

/// Prints the bundle's Turtle from the tables in ports.h and controls.h.
///
///     turtle manifest|unsing|gui|presets VERSION

#include "lv2/ports.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PRESET_URI UNSING_URI "preset:"
#define PROJECT_URI UNSING_URI "project"
#define SUMMARY "Turns the voice in music down, or keeps it alone"
#define LICENCE_URI "https://spdx.org/licenses/GPL-3.0-or-later"

enum { MINORS_PER_MAJOR = 100 };

static const char PREFIXES[] = "@prefix atom:   <http://lv2plug.in/ns/ext/atom#> .\n"
                               "@prefix bufsz:  <http://lv2plug.in/ns/ext/buf-size#> .\n"
                               "@prefix doap:   <http://usefulinc.com/ns/doap#> .\n"
                               "@prefix foaf:   <http://xmlns.com/foaf/0.1/> .\n"
                               "@prefix log:    <http://lv2plug.in/ns/ext/log#> .\n"
                               "@prefix lv2:    <http://lv2plug.in/ns/lv2core#> .\n"
                               "@prefix opts:   <http://lv2plug.in/ns/ext/options#> .\n"
                               "@prefix param:  <http://lv2plug.in/ns/ext/parameters#> .\n"
                               "@prefix pg:     <http://lv2plug.in/ns/ext/port-groups#> .\n"
                               "@prefix pprops: <http://lv2plug.in/ns/ext/port-props#> .\n"
                               "@prefix pset:   <http://lv2plug.in/ns/ext/presets#> .\n"
                               "@prefix rdf:    <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .\n"
                               "@prefix rdfs:   <http://www.w3.org/2000/01/rdf-schema#> .\n"
                               "@prefix ui:     <http://lv2plug.in/ns/extensions/ui#> .\n"
                               "@prefix units:  <http://lv2plug.in/ns/extensions/units#> .\n"
                               "@prefix urid:   <http://lv2plug.in/ns/ext/urid#> .\n";

static const char PROJECT[] = "\n<" PROJECT_URI ">\n"
                              "\ta doap:Project ;\n"
                              "\tdoap:name \"Unsing\" ;\n"
                              "\tdoap:shortdesc \"" SUMMARY "\" ;\n"
                              "\tdoap:license <" LICENCE_URI "> ;\n"
                              "\tdoap:maintainer [ foaf:name \"The Unsing developers\" ] .\n";

static const char EVERY_PLUGIN[] =
    "\ta lv2:Plugin, lv2:SpectralPlugin ;\n"
    "\tlv2:project <" PROJECT_URI "> ;\n"
    "\tdoap:shortdesc \"" SUMMARY "\" ;\n"
    "\tdoap:license <" LICENCE_URI "> ;\n"
    "\tlv2:optionalFeature lv2:hardRTCapable, urid:map, opts:options, log:log ;\n"
    "\tui:ui <" UNSING_GUI_URI "> ;\n"
    "\tlv2:extensionData opts:interface ;\n"
    "\topts:supportedOption bufsz:nominalBlockLength, bufsz:maxBlockLength, param:sampleRate ;\n";

static const char GUI[] =
    "\n<" UNSING_GUI_URI ">\n"
    "\ta ui:X11UI ;\n"
    "\tlv2:requiredFeature urid:map, ui:idleInterface ;\n"
    "\tlv2:optionalFeature ui:parent, ui:resize, ui:touch, opts:options ;\n"
    "\tlv2:extensionData ui:idleInterface, ui:showInterface, opts:interface ;\n"
    "\topts:supportedOption ui:scaleFactor, param:sampleRate ;\n";

// By a variant's last bus.
static const char* const COMMENTS[BUS_COUNT] = {
    [BUS_BACKING] = "Makes karaoke, an acapella or any blend of the two as the music plays. "
                    "This is the one to put on a track.",
    [BUS_VOCAL] = "Splits music into a backing and a vocal as it plays, on separate outputs. "
                  "Take this one to route the two stems apart.",
};

static const struct {
    const char* symbol;
    const char* name;
    const char* direction;
    const char* comment;
} BUSES[BUS_COUNT] = {
    [BUS_IN] = {"in", "In", "Input", "The music."},
    [BUS_BACKING] = {"backing", "Backing", "Output",
                     "The main output: backing and vocal, at their levels."},
    [BUS_VOCAL] = {"vocal", "Vocal", "Output", "The vocal alone, whatever the levels."},
};

static const struct {
    const char* types;
    const char* protocol; // By which the GUI is to be told of an output
} KINDS[] = {
    [PORT_KIND_SETTING] = {"lv2:InputPort, lv2:ControlPort", NULL},
    [PORT_KIND_READING] = {"lv2:OutputPort, lv2:ControlPort", "ui:floatProtocol"},
    [PORT_KIND_ATOM_IN] = {"lv2:InputPort, atom:AtomPort", NULL},
    [PORT_KIND_ATOM_OUT] = {"lv2:OutputPort, atom:AtomPort", "atom:eventTransfer"},
};

static const char* const UNITS[] = {
    [UNIT_NONE] = NULL,        [UNIT_PERCENT] = "units:pc",  [UNIT_DECIBELS] = "units:db",
    [UNIT_HERTZ] = "units:hz", [UNIT_FACTOR] = "units:coef", [UNIT_FRAMES] = "units:frame"};

typedef struct {
    unsigned long minor;
    unsigned long micro;
} Version;

// LV2 has no major version, and keeps odd numbers for what is not released.
static bool parse_version(const char* text, Version* version)
{
    unsigned long parts[3];
    for (uint32_t i = 0; i < 3; ++i) {
        char* end = NULL;
        parts[i] = strtoul(text, &end, 10);
        if (!isdigit((unsigned char)*text) || *end != (i < 2 ? '.' : '\0')) {
            return false;
        }
        text = end + 1;
    }
    *version = (Version){2 * (MINORS_PER_MAJOR * parts[0] + parts[1]), 2 * parts[2]};
    return parts[1] < MINORS_PER_MAJOR;
}

// Hosts choose among installed copies by these.
static void print_version(Version version)
{
    printf("\tlv2:minorVersion %lu ;\n\tlv2:microVersion %lu ;\n", version.minor, version.micro);
}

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
    printf("\trdfs:comment \"%s\" ;\n", BUSES[bus].comment);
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
    printf("\t\tlv2:index %u ;\n", bus * variant->channels + channel);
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
    printf("\t\trdfs:comment \"%s\" ;\n", BUSES[bus].comment);
    printf("\t\tpg:group <%s#%s>\n\t] ;\n", variant->uri, BUSES[bus].symbol);
}

static void print_flag(bool holds, const char* property)
{
    print_property("lv2:portProperty", holds ? property : NULL);
}

static void print_range(const Port* port, const Control* control)
{
    if (port->kind == PORT_KIND_SETTING) {
        printf("\t\tlv2:default %.9g ;\n", (double)control->info.initial);
    }
    printf("\t\tlv2:minimum %.9g ;\n", (double)control->info.minimum);
    printf("\t\tlv2:maximum %.9g ;\n", (double)control->info.maximum);
    print_property("units:unit", port->unit ? port->unit : UNITS[control->unit]);
    print_flag(control->info.whole, "lv2:integer");
    print_flag(control->toggle, "lv2:toggled");
    print_flag(control->logarithmic, "pprops:logarithmic");
    print_flag(control->sets_latency, "pprops:notAutomatic");
    print_flag(control->choices[0] != NULL, "lv2:enumeration");
    for (uint32_t i = 0; i < MAX_CHOICES && control->choices[i]; ++i) {
        printf("\t\tlv2:scalePoint [ rdfs:label \"%s\" ; rdf:value %u ] ;\n", control->choices[i],
               i);
    }
}

static void print_port(const Variant* variant, PortId id)
{
    const Port* port = &PORT_TABLE[id];
    const Control* control = port_description(id);
    printf("\tlv2:port [\n\t\ta %s ;\n", KINDS[port->kind].types);
    printf("\t\tlv2:index %u ;\n", port_index(variant, id));
    printf("\t\tlv2:symbol \"%s\" ;\n", control->info.symbol);
    printf("\t\tlv2:name \"%s\" ;\n", control->name);
    if (port->kind == PORT_KIND_ATOM_IN || port->kind == PORT_KIND_ATOM_OUT) {
        print_property("atom:bufferType", "atom:Sequence");
    } else {
        print_range(port, control);
    }
    print_property("lv2:designation", port->designation);
    print_property("lv2:portProperty", port->properties);
    printf("\t\trdfs:comment \"%s", control->help);
    // Not as a scale point: GStreamer would allow the port no other value.
    if (control->lowest) {
        printf(" %g means %s.", (double)control->info.minimum, control->lowest);
    }
    printf("\"\n\t] ;\n");
}

static void print_plugin(const Variant* variant)
{
    for (Bus bus = 0; bus <= variant->last_bus; ++bus) {
        print_group(variant, bus);
    }
    printf("\n<%s>\n%s", variant->uri, EVERY_PLUGIN);
    printf("\trdfs:comment \"%s\" ;\n", COMMENTS[variant->last_bus]);
    printf("\tpg:mainInput <%s#%s> ;\n", variant->uri, BUSES[BUS_IN].symbol);
    printf("\tpg:mainOutput <%s#%s> ;\n", variant->uri, BUSES[BUS_BACKING].symbol);
    for (uint32_t i = 0; i < audio_port_count(variant); ++i) {
        print_audio_port(variant, (Bus)(i / variant->channels), i % variant->channels);
    }
    for (PortId id = 0; id < PORT_COUNT; ++id) {
        print_port(variant, id);
    }
    printf("\tdoap:name \"%s\" .\n", variant->name);
}

static void print_plugins(void)
{
    fputs(PROJECT, stdout);
    for (uint32_t i = 0; i < VARIANT_COUNT; ++i) {
        print_plugin(&VARIANT_TABLE[i]);
    }
}

static void print_gui(void)
{
    fputs(GUI, stdout);
    for (uint32_t i = 0; i < VARIANT_COUNT; ++i) {
        for (PortId id = 0; id < PORT_COUNT; ++id) {
            if (KINDS[PORT_TABLE[id].kind].protocol) {
                printf("\tui:portNotification [ ui:plugin <%s> ; lv2:symbol \"%s\" ; "
                       "ui:protocol %s ] ;\n",
                       VARIANT_TABLE[i].uri, port_info(id)->symbol,
                       KINDS[PORT_TABLE[id].kind].protocol);
            }
        }
    }
    printf("\trdfs:comment \"The controls, the meters and a spectrogram of the split.\" .\n");
}

static void print_presets(void)
{
    for (const Preset* preset = PRESET_TABLE; preset < PRESET_TABLE + PRESET_COUNT; ++preset) {
        printf("\n<" PRESET_URI "%s>\n\ta pset:Preset ;\n", preset->name);
        for (UnsingControl control = 0; unsing_control_info(control); ++control) {
            if (!CONTROL_TABLE[control].fits_host) {
                printf("\tlv2:port [ lv2:symbol \"%s\" ; pset:value %#g ] ;\n",
                       unsing_control_info(control)->symbol, (double)preset_value(preset, control));
            }
        }
        printf("\trdfs:label \"%s\" ;\n\trdfs:comment \"%s\" .\n", preset->label, preset->comment);
    }
}

static void print_manifest(Version version)
{
    for (uint32_t i = 0; i < VARIANT_COUNT; ++i) {
        printf("\n<%s>\n\ta lv2:Plugin ;\n\tlv2:binary <unsing.so> ;\n", VARIANT_TABLE[i].uri);
        print_version(version);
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

static int usage(void)
{
    fputs("usage: turtle manifest|unsing|gui|presets MAJOR.MINOR.PATCH\n", stderr);
    return EXIT_FAILURE;
}

int main(int argc, char** argv)
{
    Version version;
    if (argc != 3 || !parse_version(argv[2], &version)) {
        return usage();
    }
    fputs(PREFIXES, stdout);
    if (strcmp(argv[1], "manifest") == 0) {
        print_manifest(version);
    } else if (strcmp(argv[1], "unsing") == 0) {
        print_plugins();
    } else if (strcmp(argv[1], "gui") == 0) {
        print_gui();
    } else if (strcmp(argv[1], "presets") == 0) {
        print_presets();
    } else {
        return usage();
    }
    fflush(stdout);
    return ferror(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}
