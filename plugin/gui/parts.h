// SPDX-License-Identifier: GPL-3.0-or-later

/// The parts of the GUI: what each is, what it is called, and which control it turns.

#ifndef UNSING_GUI_PARTS_H
#define UNSING_GUI_PARTS_H

#include "gui/dial.h"

/// Where parts overlap, the pointer finds the earlier one. Tab goes through them in this order.
typedef enum {
    PART_TARGET,
    PART_STRENGTH,
    PART_FOCUS,
    PART_LOW_CUT,
    PART_HIGH_CUT,
    PART_BACKING_GAIN,
    PART_VOCAL_GAIN,
    PART_LISTEN,
    PART_SPARSITY,
    PART_ITERATIONS,
    PART_HOST_PERIOD,
    PART_RENDER,
    PART_MODE,
    PART_POWER,
    PART_LOW_EDGE,
    PART_HIGH_EDGE,
    PART_DISPLAY,
    PART_METERS,
    PART_LATENCY,
    PART_STATUS,
    PART_HINT,
    PART_COUNT,
    PART_NONE = PART_COUNT,
    PART_FOCUSABLE_COUNT = PART_LOW_EDGE, ///< The edges have their knobs for the keyboard
} Part;

typedef enum {
    KIND_READOUT, ///< Only shows something
    KIND_KNOB,
    KIND_EDGE,   ///< An edge of the vocal band, on the display
    KIND_CHOICE, ///< One button for each value of a control
    KIND_MIX,    ///< Buttons that set both gains
    KIND_SWITCH,
} PartKind;

enum { PART_OPTIONS = 3 }; ///< The most that a part has

typedef struct {
    PartKind kind;
    Dial dial; ///< Unused by KIND_READOUT and KIND_MIX
    const char* label;
    const char* hint; ///< Shown while the pointer or the focus is on the part
    const char* options[PART_OPTIONS];
} PartInfo;

/// In static storage. PART_NONE has an entry too.
const PartInfo* part_info(Part part);

int part_option_count(Part part);

/// The value of a gain control under one of PART_LISTEN's options, in dB.
float part_mix_gain(int option, UnsingControl gain);

#endif
