// SPDX-License-Identifier: GPL-3.0-or-later

/// Fills in one of this folder's templates from the tables in ports.h and controls.h.
///
///     generate VERSION < TEMPLATE > TURTLE
///
/// A template is Turtle with four additions:
///
///     #for LIST ... #end   repeats the lines between for each item of one of LISTS below
///     {name}               is a value of that item, or of one around it; a line that needs an
///                          absent value is left out
///     #if name=value       at the end of a line keeps it, or a #for's item, only where that holds
///     #if flag             is short for #if flag=1
///
/// Lines that hold only a comment are left out.

#include "lv2/ports.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_LINES = 256, MAX_TEXT = 256, MAX_VALUES = 32, MINORS_PER_MAJOR = 100 };

/// The items that a line lies within, and their values. Later values hide earlier ones.
typedef struct {
    const Variant* variant;
    Bus bus;
    const Control* control;
    const Preset* preset;
    uint32_t count;
    struct {
        const char* name;
        char text[MAX_TEXT];
        bool absent;
    } values[MAX_VALUES];
} Scope;

static _Noreturn void fail(const char* problem, const char* text)
{
    fprintf(stderr, "generate: %s: %s\n", problem, text);
    _Exit(EXIT_FAILURE);
}

__attribute__((format(printf, 3, 4))) static void set(Scope* scope, const char* name,
                                                      const char* format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (scope->count == MAX_VALUES ||
        vsnprintf(scope->values[scope->count].text, MAX_TEXT, format, arguments) >= MAX_TEXT) {
        fail("no room for the value", name);
    }
    va_end(arguments);
    scope->values[scope->count++].name = name;
}

// NULL makes the value absent.
static void set_text(Scope* scope, const char* name, const char* text)
{
    set(scope, name, "%s", text ? text : "");
    scope->values[scope->count - 1].absent = !text;
}

// The value whose name is the first `length` characters of `name`, or NULL if it is absent.
static const char* get(const Scope* scope, const char* name, size_t length)
{
    for (uint32_t i = scope->count; i-- > 0;) {
        const char* known = scope->values[i].name;
        if (strlen(known) == length && strncmp(known, name, length) == 0) {
            return scope->values[i].absent ? NULL : scope->values[i].text;
        }
    }
    fail("no such value", name);
}

// The lists. Each function adds the values of item `i` to the scope, or returns false at the end.

static bool enter_variant(Scope* scope, uint32_t i)
{
    if (i == VARIANT_COUNT) {
        return false;
    }
    scope->variant = &VARIANT_TABLE[i];
    set_text(scope, "plugin", scope->variant->uri);
    set_text(scope, "name", scope->variant->name);
    set(scope, "channels", "%u", scope->variant->channels);
    set(scope, "outputs", "%d", scope->variant->last_bus == BUS_VOCAL ? 2 : 1);
    return true;
}

static bool enter_bus(Scope* scope, uint32_t i)
{
    static const struct {
        const char *symbol, *name, *help;
    } buses[BUS_COUNT] = {
        [BUS_IN] = {"in", "In", "The music."},
        [BUS_BACKING] = {"backing", "Backing",
                         "The main output: backing and vocal, at their levels."},
        [BUS_VOCAL] = {"vocal", "Vocal", "The vocal alone, whatever the levels."},
    };
    if (!scope->variant || i > scope->variant->last_bus) {
        return false;
    }
    scope->bus = (Bus)i;
    set_text(scope, "bus", buses[i].symbol);
    set_text(scope, "name", buses[i].name);
    set_text(scope, "help", buses[i].help);
    set_text(scope, "direction", i == BUS_IN ? "Input" : "Output");
    return true;
}

static bool enter_channel(Scope* scope, uint32_t i)
{
    if (!scope->variant || i == scope->variant->channels) {
        return false;
    }
    const uint32_t channels = scope->variant->channels;
    set(scope, "index", "%u", scope->bus * channels + i);
    set(scope, "channel", "%u", i + 1);
    if (channels == 1) {
        set_text(scope, "speaker", "center");
        set_text(scope, "name_suffix", "");
    } else if (channels == 2) {
        set_text(scope, "speaker", i == 0 ? "left" : "right");
        set_text(scope, "name_suffix", i == 0 ? " Left" : " Right");
    } else {
        set_text(scope, "speaker", NULL);
        set(scope, "name_suffix", " %u", i + 1);
    }
    return true;
}

static void describe_control(Scope* scope, const Control* control)
{
    static const char* const units[] = {
        [UNIT_NONE] = NULL,  [UNIT_PERCENT] = "pc",  [UNIT_DECIBELS] = "db",
        [UNIT_HERTZ] = "hz", [UNIT_FACTOR] = "coef", [UNIT_FRAMES] = "frame"};
    const UnsingControlInfo* info = &control->info;
    scope->control = control;
    set_text(scope, "symbol", info->symbol);
    set_text(scope, "name", control->name);
    set_text(scope, "unit", units[control->unit]);
    set(scope, "default", "%.9g", (double)info->initial);
    set(scope, "minimum", "%.9g", (double)info->minimum);
    set(scope, "maximum", "%.9g", (double)info->maximum);
    set(scope, "whole", "%d", info->whole);
    set(scope, "toggle", "%d", control->toggle);
    set(scope, "logarithmic", "%d", control->logarithmic);
    set(scope, "sets_latency", "%d", control->sets_latency);
    set(scope, "shapes_sound", "%d", !control->fits_host);
    set(scope, "has_choices", "%d", control->choices[0] != NULL);
    if (control->lowest) { // Not as a scale point: GStreamer would allow the port no other value
        set(scope, "help", "%s %g means %s.", control->help, (double)info->minimum,
            control->lowest);
    } else {
        set_text(scope, "help", control->help);
    }
}

// Every port but the audio ports.
static bool enter_port(Scope* scope, uint32_t i)
{
    if (!scope->variant || i == PORT_COUNT) {
        return false;
    }
    const PortKind kind = PORT_TABLE[i].kind;
    const bool input = kind == PORT_KIND_SETTING || kind == PORT_KIND_ATOM_IN;
    const bool atom = kind == PORT_KIND_ATOM_IN || kind == PORT_KIND_ATOM_OUT;
    describe_control(scope, port_description((PortId)i));
    set(scope, "index", "%u", port_index(scope->variant, (PortId)i));
    set_text(scope, "direction", input ? "Input" : "Output");
    set_text(scope, "type", atom ? "atom" : "control");
    set(scope, "optional", "%d", i >= PORT_FIRST_OPTIONAL);
    return true;
}

static bool enter_choice(Scope* scope, uint32_t i)
{
    if (!scope->control || i == MAX_CHOICES || !scope->control->choices[i]) {
        return false;
    }
    set_text(scope, "label", scope->control->choices[i]);
    set(scope, "value", "%u", i);
    return true;
}

static bool enter_preset(Scope* scope, uint32_t i)
{
    if (i == PRESET_COUNT) {
        return false;
    }
    scope->preset = &PRESET_TABLE[i];
    set_text(scope, "preset", scope->preset->name);
    set_text(scope, "name", scope->preset->label);
    set_text(scope, "help", scope->preset->comment);
    return true;
}

// Every control, with its value in the preset.
static bool enter_setting(Scope* scope, uint32_t i)
{
    if (!scope->preset || i == CONTROL_COUNT) {
        return false;
    }
    describe_control(scope, &CONTROL_TABLE[i]);
    set(scope, "value", "%#g", (double)preset_value(scope->preset, (UnsingControl)i));
    return true;
}

typedef struct {
    const char* heading;
    bool (*enter)(Scope* scope, uint32_t i);
} List;

static const List LISTS[] = {
    {"#for variant", enter_variant}, {"#for bus", enter_bus},       {"#for channel", enter_channel},
    {"#for port", enter_port},       {"#for choice", enter_choice}, {"#for preset", enter_preset},
    {"#for setting", enter_setting},
};

// LV2 has no major version, and keeps odd numbers for what is not released.
static void set_version(Scope* scope, const char* version)
{
    unsigned long parts[3];
    const char* text = version;
    for (uint32_t i = 0; i < 3; ++i) {
        char* end = NULL;
        parts[i] = strtoul(text, &end, 10);
        if (!isdigit((unsigned char)*text) || *end != (i < 2 ? '.' : '\0') ||
            (i == 1 && parts[i] >= MINORS_PER_MAJOR)) {
            fail("not MAJOR.MINOR.PATCH with a MINOR below 100", version);
        }
        text = end + 1;
    }
    set(scope, "minor_version", "%lu", 2 * (MINORS_PER_MAJOR * parts[0] + parts[1]));
    set(scope, "micro_version", "%lu", 2 * parts[2]);
}

// The template

typedef struct {
    char text[MAX_TEXT];   ///< Without the #if
    const char* statement; ///< The text without its indentation
    const char* condition; ///< What followed the #if, or NULL
} Line;

// Returns the line after the last.
static const Line* read_template(Line lines[MAX_LINES])
{
    Line* line = lines;
    for (; fgets(line->text, MAX_TEXT, stdin); ++line) {
        char* newline = strchr(line->text, '\n');
        if (!newline || line == &lines[MAX_LINES - 1]) {
            fail("the template is too long or too wide at", line->text);
        }
        *newline = '\0';
        line->statement = line->text + strspn(line->text, " \t");
        char* condition = strstr(line->text, " #if ");
        if (condition) {
            *condition = '\0';
            line->condition = condition + strlen(" #if ");
        }
    }
    return line;
}

static bool holds(const Scope* scope, const char* condition)
{
    if (!condition) {
        return true;
    }
    const size_t length = strcspn(condition, "=");
    const char* value = get(scope, condition, length);
    return value && strcmp(value, condition[length] ? condition + length + 1 : "1") == 0;
}

static void print_line(const Scope* scope, const char* text)
{
    for (const char* brace = strchr(text, '{'); brace; brace = strchr(brace + 1, '{')) {
        if (!get(scope, brace + 1, strcspn(brace + 1, "}"))) {
            return;
        }
    }
    for (const char* brace = strchr(text, '{'); brace; brace = strchr(text, '{')) {
        const size_t length = strcspn(brace + 1, "}");
        printf("%.*s%s", (int)(brace - text), text, get(scope, brace + 1, length));
        text = brace + 1 + length + (brace[1 + length] == '}');
    }
    puts(text);
}

static bool opens_list(const Line* line)
{
    return strncmp(line->statement, "#for ", strlen("#for ")) == 0;
}

static const List* find_list(const Line* heading)
{
    for (const List* list = LISTS; list < LISTS + sizeof(LISTS) / sizeof(*LISTS); ++list) {
        if (strcmp(heading->statement, list->heading) == 0) {
            return list;
        }
    }
    fail("no such list", heading->statement);
}

static const Line* find_end(const Line* heading, const Line* limit)
{
    int depth = 0;
    for (const Line* line = heading; line < limit; ++line) {
        depth += opens_list(line) - (strcmp(line->statement, "#end") == 0);
        if (depth == 0) {
            return line;
        }
    }
    fail("no #end for", heading->statement);
}

// NOLINTNEXTLINE(misc-no-recursion): only as deep as the template nests its lists
static void print_lines(const Scope* scope, const Line* line, const Line* limit)
{
    for (; line < limit; ++line) {
        if (opens_list(line)) {
            const List* list = find_list(line);
            const Line* end = find_end(line, limit);
            Scope item = *scope;
            for (uint32_t i = 0; list->enter(&item, i); ++i, item = *scope) {
                if (holds(&item, line->condition)) {
                    print_lines(&item, line + 1, end);
                }
            }
            line = end;
        } else if (line->statement[0] != '#' && holds(scope, line->condition)) {
            print_line(scope, line->text);
        }
    }
}

int main(int argc, char** argv)
{
    if (argc != 2) {
        fail("usage", "generate VERSION < TEMPLATE > TURTLE");
    }
    Scope scope = {0};
    set_version(&scope, argv[1]);
    Line lines[MAX_LINES] = {0};
    print_lines(&scope, lines, read_template(lines));
    fflush(stdout);
    return ferror(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}
