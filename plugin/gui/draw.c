// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/draw.h"

#include <math.h>

static const double CARD_RADIUS = 6.0;
static const double BUTTON_RADIUS = 5.0;
static const double KNOB_RADIUS = 28.0;
static const double KNOB_START = 0.75 * M_PI; ///< Radians clockwise from the right
static const double KNOB_SWEEP = 1.5 * M_PI;
static const double VALUE_HEIGHT = 20.0;

static double knob_angle(UnsingControl control, float value)
{
    return KNOB_START + KNOB_SWEEP * control_position(control, value);
}

static Colour knob_colour(Widget widget)
{
    if (widget == WIDGET_BACKING_GAIN) {
        return COLOUR_BACKING;
    }
    return widget == WIDGET_VOCAL_GAIN ? COLOUR_VOCAL : COLOUR_ACCENT;
}

static void stroke(cairo_t* cairo, double width, Colour colour)
{
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_width(cairo, width);
    paint_colour(cairo, colour, 1.0);
    cairo_stroke(cairo);
}

static void trace_spoke(cairo_t* cairo, Point centre, double angle, double inner, double outer)
{
    cairo_move_to(cairo, centre.x + inner * cos(angle), centre.y + inner * sin(angle));
    cairo_line_to(cairo, centre.x + outer * cos(angle), centre.y + outer * sin(angle));
}

static void draw_cap(cairo_t* cairo, Point centre, double radius, bool lit)
{
    cairo_arc(cairo, centre.x, centre.y + 1.5, radius + 1.0, 0.0, 2.0 * M_PI);
    paint_colour(cairo, COLOUR_PLOT, 0.55);
    cairo_fill(cairo);

    const Colour top = colour_blend(COLOUR_RAISED, COLOUR_TEXT, lit ? 0.18f : 0.04f);
    cairo_pattern_t* shade =
        cairo_pattern_create_linear(0.0, centre.y - radius, 0.0, centre.y + radius);
    paint_stop(shade, 0.0, top);
    paint_stop(shade, 1.0, colour_blend(top, COLOUR_WELL, 0.6f));
    cairo_arc(cairo, centre.x, centre.y, radius, 0.0, 2.0 * M_PI);
    cairo_set_source(cairo, shade);
    cairo_fill_preserve(cairo);
    cairo_pattern_destroy(shade);
    stroke(cairo, 1.0, COLOUR_RAISED);
}

/// The ring round a knob, lit as far as the value, with a mark at the neutral setting.
static void draw_ring(cairo_t* cairo, const Model* model, Widget widget, Point centre)
{
    const UnsingControl control = widget_control(widget);
    const double radius = KNOB_RADIUS;
    cairo_arc(cairo, centre.x, centre.y, radius, KNOB_START, KNOB_START + KNOB_SWEEP);
    stroke(cairo, 5.0, COLOUR_WELL);
    if (!model_offers(model, widget)) {
        return;
    }
    const float neutral =
        CONTROL_TABLE[control].unit == UNIT_DECIBELS ? 0.0f : unsing_control_info(control)->initial;
    trace_spoke(cairo, centre, knob_angle(control, neutral), radius + 4.5, radius + 6.5);
    stroke(cairo, 1.5, COLOUR_FAINT);
    cairo_arc(cairo, centre.x, centre.y, radius, KNOB_START,
              knob_angle(control, model_value(model, widget)));
    stroke(cairo, 3.5, knob_colour(widget));
}

static void draw_label(cairo_t* cairo, const Model* model, Widget widget)
{
    const Box box = model->layout.widgets[widget];
    const Colour colour = model->hover.widget == widget ? COLOUR_TEXT : COLOUR_LABEL;
    paint_text(cairo, (Box){box.x, box.y, box.width, LAYOUT_LABEL_HEIGHT},
               (Pen){12, model_offers(model, widget) ? colour : COLOUR_FAINT, ALIGN_CENTRE, false},
               widget_name(widget));
}

static void draw_entry(cairo_t* cairo, const Model* model, Box box)
{
    paint_box(cairo, box, 4.0, model->entry == ENTRY_REFUSED ? COLOUR_ALERT : COLOUR_PLOT, 1.0);
    paint_text(cairo, box_inset(box, 4, 0), (Pen){12, COLOUR_TEXT, ALIGN_CENTRE, false},
               text_format("%s|", model->typed.chars).chars);
}

/// Under a knob or a round button.
static Box value_box(Box widget)
{
    return (Box){widget.x, widget.y + widget.height - VALUE_HEIGHT, widget.width, VALUE_HEIGHT};
}

static void draw_value(cairo_t* cairo, const Model* model, Widget widget, const char* text)
{
    const bool offered = model_offers(model, widget);
    paint_text(cairo, value_box(model->layout.widgets[widget]),
               (Pen){12, offered ? COLOUR_TEXT : COLOUR_FAINT, ALIGN_CENTRE, offered},
               offered ? text : "Not used");
}

static void draw_knob(cairo_t* cairo, const Model* model, Widget widget)
{
    const Box box = model->layout.widgets[widget];
    const UnsingControl control = widget_control(widget);
    const float value = model_value(model, widget);
    const bool offered = model_offers(model, widget);
    const Point centre = {box_centre(box).x, box_centre(box).y + 5.0};

    draw_label(cairo, model, widget);
    draw_ring(cairo, model, widget, centre);
    draw_cap(cairo, centre, KNOB_RADIUS - 7.5, offered && model->hover.widget == widget);
    if (offered) {
        trace_spoke(cairo, centre, knob_angle(control, value), 0.3 * KNOB_RADIUS - 2.0,
                    KNOB_RADIUS - 11.0);
        stroke(cairo, 2.5, COLOUR_TEXT);
    }
    if (widget == model->focus && model->entry != ENTRY_CLOSED) {
        draw_entry(cairo, model, value_box(box));
    } else {
        draw_value(cairo, model, widget, value_text(control, value).chars);
    }
}

static Colour chosen_colour(Widget widget, int option)
{
    static const Colour stems[] = {COLOUR_BACKING, COLOUR_VOCAL, COLOUR_ACCENT};
    return widget == WIDGET_LISTEN ? stems[option] : COLOUR_ACCENT;
}

static bool is_hovered(const Model* model, Widget widget, int option)
{
    return model->hover.widget == widget && model->hover.option == option;
}

static void draw_option(cairo_t* cairo, const Model* model, Widget widget, int option)
{
    const Box box = box_inset(layout_option(&model->layout, widget, option), 2.5, 2.5);
    const bool chosen = model_option(model, widget) == option;
    Pen pen = {11, COLOUR_LABEL, ALIGN_CENTRE, false};
    if (!model_offers(model, widget)) {
        paint_box(cairo, box, 3.5, chosen ? COLOUR_CARD : COLOUR_WELL, 1.0);
        pen.colour = chosen ? COLOUR_FAINT : COLOUR_RAISED;
    } else if (chosen) {
        paint_box(cairo, box, 3.5, chosen_colour(widget, option), 1.0);
        pen.colour = COLOUR_PLOT;
        pen.bold = true;
    } else if (is_hovered(model, widget, option)) {
        paint_box(cairo, box, 3.5, COLOUR_LINE, 1.0);
        pen.colour = COLOUR_TEXT;
    }
    paint_text(cairo, box_inset(box, 2, 0), pen, widget_option_label(widget, option));
}

static void draw_options(cairo_t* cairo, const Model* model, Widget widget)
{
    const Box first = layout_option(&model->layout, widget, 0);
    const Box last = layout_option(&model->layout, widget, widget_option_count(widget) - 1);
    const Box all = {first.x, first.y, last.x + last.width - first.x,
                     last.y + last.height - first.y};
    if (widget != WIDGET_LIVE_DELAY) { // It stands under the latency's
        draw_label(cairo, model, widget);
    }
    paint_framed(cairo, all, BUTTON_RADIUS, COLOUR_WELL, COLOUR_LINE);
    for (int option = 0; option < widget_option_count(widget); ++option) {
        draw_option(cairo, model, widget, option);
    }
}

/// Bars of a waveform, with the voice lifted off the top of the tall ones. Each stem is as bright
/// as it is loud under `controls`, so this is both the logo and a picture of a preset.
static void draw_waveform(cairo_t* cairo, Point centre, const Controls* controls)
{
    static const double heights[] = {10, 24, 17, 26, 11};
    const float backing = fminf(controls_gain(controls, UNSING_BACKING_GAIN), 1.0f);
    const float vocal = sqrtf(fminf(controls_gain(controls, UNSING_VOCAL_GAIN), 1.0f));
    const bool harmonies = controls->values[UNSING_HARMONIES] == UNSING_HARMONIES_KEEP;
    for (int i = 0; i < 5; ++i) {
        const double x = centre.x + 6.0 * (i - 2) - 2.0;
        const double top = centre.y - heights[i] / 2.0 + 1.0;
        const double voice = fmax(0.0, heights[i] - 12.0);
        paint_box(cairo, (Box){x, top + voice, 4, heights[i] - voice}, 1.5,
                  colour_blend(COLOUR_LINE, COLOUR_BACKING, backing), 1.0);
        if (voice > 0.0) {
            paint_box(cairo, (Box){x, top - 2.0, 4, voice}, 1.5,
                      colour_blend(COLOUR_LINE, COLOUR_VOCAL, harmonies && i == 2 ? 1.0f : vocal),
                      1.0);
        }
    }
}

static void draw_heading(cairo_t* cairo, Point corner, double width, const char* text)
{
    paint_text(cairo, (Box){corner.x, corner.y + 2, width, 22},
               (Pen){10, COLOUR_FAINT, ALIGN_LEFT, true}, text);
}

static void draw_job(cairo_t* cairo, const Model* model, int option)
{
    const Job* job = &JOBS[option];
    const Box box = box_inset(layout_option(&model->layout, WIDGET_PRESET, option), 2, 1.5);
    const double middle = box_centre(box).y;
    const bool chosen = model_option(model, WIDGET_PRESET) == option;
    const Colour ground = is_hovered(model, WIDGET_PRESET, option) ? COLOUR_LINE : COLOUR_WINDOW;
    if (job->heading) {
        draw_heading(cairo, (Point){box.x + 4, box.y - LAYOUT_HEADING_HEIGHT}, box.width,
                     job->heading);
    }
    paint_box(cairo, box, BUTTON_RADIUS, chosen ? COLOUR_ACCENT : ground, 1.0);

    Controls controls = {{0}};
    for (UnsingControl control = 0; unsing_control_info(control); ++control) {
        controls.values[control] = widget_option_value(WIDGET_PRESET, option, control);
    }
    paint_box(cairo, (Box){box.x + 4, middle - 18, 42, 36}, 4.0, COLOUR_WELL, 1.0);
    draw_waveform(cairo, (Point){box.x + 25, middle}, &controls);
    paint_text(cairo, (Box){box.x + 54, middle - 17, box.width - 60, 18},
               (Pen){12, chosen ? COLOUR_PLOT : COLOUR_TEXT, ALIGN_LEFT, true},
               widget_option_label(WIDGET_PRESET, option));
    paint_text(cairo, (Box){box.x + 54, middle + 1, box.width - 60, 15},
               (Pen){11, chosen ? COLOUR_LINE : COLOUR_FAINT, ALIGN_LEFT, false}, job->caption);
}

static void draw_button(cairo_t* cairo, const Model* model, Widget widget, bool on)
{
    paint_framed(cairo, model->layout.widgets[widget], BUTTON_RADIUS,
                 on ? COLOUR_LINE : COLOUR_WELL,
                 model->hover.widget == widget ? COLOUR_FAINT : COLOUR_RAISED);
}

static void draw_power(cairo_t* cairo, const Model* model)
{
    const Box box = model->layout.widgets[WIDGET_POWER];
    const bool on = model_value(model, WIDGET_POWER) > 0.0f;
    const Colour colour = on ? COLOUR_TEXT : COLOUR_FAINT;
    const Point centre = {box.x + 21.0, box_centre(box).y + 0.5};
    draw_button(cairo, model, WIDGET_POWER, on);
    cairo_arc(cairo, centre.x, centre.y, 6.5, -0.3 * M_PI, 1.3 * M_PI);
    trace_spoke(cairo, centre, -M_PI_2, 1.0, 8.0);
    stroke(cairo, 1.8, colour);
    paint_text(cairo, (Box){box.x + 32, box.y, box.width - 40, box.height},
               (Pen){12, colour, ALIGN_CENTRE, on}, on ? "Active" : "Bypassed");
}

/// A round button with the two arrows of a loop, which lights up while the song is recognised.
static void draw_repeats(cairo_t* cairo, const Model* model)
{
    const Box box = model->layout.widgets[WIDGET_REPEATS];
    const Point centre = {box_centre(box).x, box_centre(box).y + 2.0};
    const bool offered = model_offers(model, WIDGET_REPEATS);
    const bool on = offered && model_value(model, WIDGET_REPEATS) > 0.0f;
    const bool lit = on && model->recognised;
    const Colour colour = on ? COLOUR_TEXT : COLOUR_FAINT;
    draw_label(cairo, model, WIDGET_REPEATS);
    cairo_arc(cairo, centre.x, centre.y, KNOB_RADIUS - 2.0, 0.0, 2.0 * M_PI);
    stroke(cairo, 3.5, lit ? COLOUR_BACKING : COLOUR_WELL);
    draw_cap(cairo, centre, KNOB_RADIUS - 7.5, offered && model->hover.widget == WIDGET_REPEATS);
    for (int side = -1; side <= 1; side += 2) {
        const Point tip = {centre.x + side * 9.0, centre.y};
        cairo_new_sub_path(cairo);
        cairo_arc(cairo, centre.x, centre.y, 9.0, (side - 2.4) * M_PI_2, (side - 1) * M_PI_2);
        cairo_move_to(cairo, tip.x - side * 4.0, tip.y - side * 3.0);
        cairo_line_to(cairo, tip.x, tip.y);
        cairo_line_to(cairo, tip.x + side * 2.6, tip.y - side * 4.2);
    }
    stroke(cairo, 1.8, colour);
    const char* state = lit ? "Recognised" : "On";
    draw_value(cairo, model, WIDGET_REPEATS, on ? state : "Off");
}

/// The arrow points the way that the cards will go. A badge counts the controls that are off their
/// defaults, so that none acts unseen.
static void draw_fold(cairo_t* cairo, const Model* model)
{
    const Box box = model->layout.widgets[WIDGET_ADVANCED];
    const Colour colour = model->unfolded ? COLOUR_TEXT : COLOUR_LABEL;
    const Point arrow = {box.x + 15.0, box_centre(box).y};
    const double reach = model->unfolded ? 2.0 : -2.0;
    draw_button(cairo, model, WIDGET_ADVANCED, model->unfolded);
    cairo_move_to(cairo, arrow.x - 4.0, arrow.y - reach);
    cairo_line_to(cairo, arrow.x, arrow.y + reach);
    cairo_line_to(cairo, arrow.x + 4.0, arrow.y - reach);
    stroke(cairo, 1.6, colour);
    paint_text(cairo, (Box){box.x + 25, box.y, 62, box.height},
               (Pen){12, colour, ALIGN_CENTRE, false}, widget_name(WIDGET_ADVANCED));

    const int changes = model_advanced_changes(model);
    if (changes > 0) {
        const Box badge = {box.x + box.width - 21, arrow.y - 7, 14, 14};
        paint_box(cairo, badge, 7.0, COLOUR_ACCENT, 1.0);
        paint_text(cairo, badge, (Pen){10, COLOUR_PLOT, ALIGN_CENTRE, true},
                   text_format("%d", changes).chars);
    }
}

/// A latency of 0 is also what a host reports before the plugin has run.
static void draw_latency(cairo_t* cairo, const Model* model)
{
    const Box box = model->layout.widgets[WIDGET_LATENCY];
    const bool live = model_shows(model, WIDGET_LIVE_DELAY);
    const bool none = live && model_value(model, WIDGET_LIVE_DELAY) == UNSING_LIVE_DELAY_NONE;
    Text value = {"–"};
    if (model->rate > 0.0f && (model->latency > 0.0f || none)) {
        const double ms = 1000.0 * (double)model->latency / (double)model->rate;
        value = text_format("%.*f ms", ms < 100.0 ? 1 : 0, ms);
    }
    paint_text(cairo, (Box){box.x, box.y, box.width, LAYOUT_LABEL_HEIGHT},
               (Pen){12, COLOUR_LABEL, ALIGN_CENTRE, false}, widget_name(WIDGET_LATENCY));
    paint_text(cairo, (Box){box.x, box.y + (live ? 32 : 46), box.width, 28},
               (Pen){24, COLOUR_TEXT, ALIGN_CENTRE, false}, value.chars);
}

static void draw_status(cairo_t* cairo, const Model* model)
{
    const Box box = box_inset(model->layout.widgets[WIDGET_STATUS], 4, 0);
    const bool late = model->late > 0.0f;
    const Text count =
        text_format("%.0f late block%s", (double)model->late, model->late == 1.0f ? "" : "s");
    paint_text(cairo, (Box){box.x + 8, box.y, 76, box.height},
               (Pen){11, COLOUR_FAINT, ALIGN_RIGHT, false},
               text_format("Load %.0f %%", (double)model->load).chars);
    paint_text(cairo, (Box){box.x + 96, box.y, box.width - 96, box.height},
               (Pen){11, late ? COLOUR_WARNING : COLOUR_FAINT, ALIGN_RIGHT, false},
               late ? count.chars : "No late blocks");
}

static void draw_hint(cairo_t* cairo, const Model* model)
{
    Pen pen = {11, COLOUR_LABEL, ALIGN_LEFT, false};
    if (model->entry == ENTRY_REFUSED) {
        pen.colour = COLOUR_WARNING;
    } else if (model->entry == ENTRY_CLOSED && model->hinted == WIDGET_NONE) {
        pen.colour = COLOUR_FAINT;
    }
    paint_text(cairo, box_inset(model->layout.widgets[WIDGET_HINT], 4, 0), pen,
               model_hint(model).chars);
}

static void draw_focus(cairo_t* cairo, Box box)
{
    paint_path(cairo, box_inset(box, 1.0, 1.0), 4.5);
    paint_colour(cairo, COLOUR_FAINT, 1.0);
    cairo_set_line_width(cairo, 2.0);
    cairo_stroke(cairo);
}

static void draw_widget(cairo_t* cairo, Model* model, Widget widget)
{
    const WidgetKind kind = widget_kind(widget);
    if (kind == KIND_KNOB) {
        draw_knob(cairo, model, widget);
    } else if (widget == WIDGET_PRESET) {
        for (int option = 0; option < PRESET_COUNT; ++option) {
            draw_job(cairo, model, option);
        }
    } else if (kind == KIND_CHOICE || kind == KIND_MACRO) {
        draw_options(cairo, model, widget);
    } else if (kind == KIND_FOLD) {
        draw_fold(cairo, model);
    } else if (widget == WIDGET_REPEATS) {
        draw_repeats(cairo, model);
    } else if (widget == WIDGET_POWER) {
        draw_power(cairo, model);
    } else if (widget == WIDGET_DISPLAY) {
        display_draw(cairo, &model->layout, &model->controls, &model->spectrogram,
                     model->hover.widget, model->notice);
    } else if (widget == WIDGET_METERS) {
        display_draw_meters(cairo, &model->layout, &model->controls, &model->main_meter,
                            &model->vocal_meter);
    } else if (widget == WIDGET_LATENCY) {
        draw_latency(cairo, model);
    } else if (widget == WIDGET_STATUS) {
        draw_status(cairo, model);
    } else if (widget == WIDGET_HINT) {
        draw_hint(cairo, model);
    }
    if (widget == model->focus) {
        draw_focus(cairo, paint_snap(cairo, model->layout.widgets[widget]));
    }
}

static Text variant_text(uint32_t channels)
{
    if (channels > 2) {
        return text_format("%u channels", channels);
    }
    return text_format("%s", channels == 1 ? "mono" : "stereo");
}

static void draw_titles(cairo_t* cairo, const Model* model)
{
    const Layout* layout = &model->layout;
    const Box side = layout->sidebar;
    const Controls both_at_0_db = {{0}};
    draw_waveform(cairo, (Point){side.x + 33, side.y + 34}, &both_at_0_db);
    paint_text(cairo, (Box){side.x + 61, side.y + 14, 170, 22},
               (Pen){19, COLOUR_TEXT, ALIGN_LEFT, true}, "Unsing");
    paint_text(cairo, (Box){side.x + 62, side.y + 38, 176, 14},
               (Pen){11, COLOUR_FAINT, ALIGN_LEFT, false},
               text_format("Vocal separator · %s", variant_text(model->channels).chars).chars);
    paint_box(cairo, (Box){side.x, side.y + 65, side.width, 1}, 0, COLOUR_LINE, 1.0);
    paint_box(cairo, (Box){side.x, layout->widgets[WIDGET_POWER].y - 9, side.width, 1}, 0,
              COLOUR_LINE, 1.0);
    for (int i = 0; i < CARD_COUNT && layout->cards[i].title; ++i) {
        const Box card = layout->cards[i].box;
        draw_heading(cairo, (Point){card.x + 12, card.y}, card.width - 24, layout->cards[i].title);
        paint_box(cairo, (Box){card.x, card.y + 24, card.width, 1}, 0, COLOUR_LINE, 1.0);
    }
}

static void draw_background(cairo_t* cairo, const Layout* layout)
{
    paint_colour(cairo, COLOUR_WINDOW, 1.0);
    cairo_paint(cairo);
    paint_framed(cairo, layout->sidebar, CARD_RADIUS, COLOUR_CARD, COLOUR_LINE);
    paint_framed(cairo, layout->widgets[WIDGET_DISPLAY], CARD_RADIUS, COLOUR_WELL, COLOUR_LINE);
    paint_framed(cairo, layout->widgets[WIDGET_METERS], CARD_RADIUS, COLOUR_CARD, COLOUR_LINE);
    for (int i = 0; i < CARD_COUNT && layout->cards[i].title; ++i) {
        paint_framed(cairo, layout->cards[i].box, CARD_RADIUS, COLOUR_CARD, COLOUR_LINE);
    }
}

/// Confines drawing to a box until cairo_reset_clip(), and adds its pixels to `drawn`.
static void begin_redraw(cairo_t* cairo, const Layout* layout, Box box, cairo_region_t* drawn)
{
    const Box snapped = paint_snap(cairo, box);
    const double zoom = layout->zoom;
    const cairo_rectangle_int_t pixels = {
        (int)lround(snapped.x * zoom), (int)lround(snapped.y * zoom),
        (int)lround(snapped.width * zoom), (int)lround(snapped.height * zoom)};
    cairo_region_union_rectangle(drawn, &pixels);
    cairo_reset_clip(cairo);
    paint_path(cairo, box, 0);
    cairo_clip(cairo);
    draw_background(cairo, layout);
}

cairo_region_t* draw_model(cairo_surface_t* surface, Model* model)
{
    const Layout* layout = &model->layout;
    cairo_region_t* drawn = cairo_region_create();
    cairo_t* cairo = cairo_create(surface);
    cairo_scale(cairo, layout->zoom, layout->zoom);

    // Coloured fringes on text would blur what orange and blue mean.
    cairo_font_options_t* options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_SLIGHT);
    cairo_set_font_options(cairo, options);
    cairo_font_options_destroy(options);

    if (model->damage & DAMAGE_OF(WIDGET_COUNT)) {
        begin_redraw(cairo, layout, layout->window, drawn);
        draw_titles(cairo, model);
    }
    for (Widget widget = 0; widget < WIDGET_COUNT; ++widget) {
        if ((model->damage & DAMAGE_OF(widget)) && layout->widgets[widget].width > 0.0) {
            begin_redraw(cairo, layout, layout->widgets[widget], drawn);
            if (model_shows(model, widget)) {
                draw_widget(cairo, model, widget);
            }
        }
    }
    cairo_destroy(cairo);
    model->damage = 0;
    return drawn;
}
