// SPDX-License-Identifier: GPL-3.0-or-later

#include "gui/parts.h"

enum { LISTEN_BACKING, LISTEN_VOCAL, LISTEN_BOTH };

static const PartInfo PARTS[PART_COUNT + 1] = {
    [PART_TARGET] = {.kind = KIND_CHOICE,
                     .dial = {UNSING_TARGET, UNIT_NONE},
                     .label = "Target",
                     .hint = "Voice takes singing and speech. Foreground takes whatever stands "
                             "out, such as a lead instrument.",
                     .options = {"Voice", "Foreground"}},
    [PART_STRENGTH] = {.kind = KIND_KNOB,
                       .dial = {UNSING_STRENGTH, UNIT_PERCENT},
                       .label = "Strength",
                       .hint = "50 % is the most faithful split. More takes more voice out of the "
                               "backing, and some music with it."},
    [PART_FOCUS] = {.kind = KIND_KNOB,
                    .dial = {UNSING_FOCUS, UNIT_PERCENT},
                    .label = "Focus",
                    .hint = "How much to rely on where the singer stands. Lower it for wide or "
                            "doubled voices. Not used in mono."},
    [PART_LOW_CUT] = {.kind = KIND_KNOB,
                      .dial = {UNSING_LOW_CUT, UNIT_HERTZ},
                      .label = "Low cut",
                      .hint = "Everything below this stays in the backing. Raise it if bass or "
                              "kick drum turn orange."},
    [PART_HIGH_CUT] = {.kind = KIND_KNOB,
                       .dial = {UNSING_HIGH_CUT, UNIT_HERTZ},
                       .label = "High cut",
                       .hint = "Everything above this stays in the backing. Lower it if cymbals "
                               "turn orange."},
    [PART_BACKING_GAIN] = {.kind = KIND_KNOB,
                           .dial = {UNSING_BACKING_GAIN, UNIT_DECIBELS},
                           .label = "Backing",
                           .hint = "The level of the backing in the main output."},
    [PART_VOCAL_GAIN] = {.kind = KIND_KNOB,
                         .dial = {UNSING_VOCAL_GAIN, UNIT_DECIBELS},
                         .label = "Vocal",
                         .hint = "The level of the voice in the main output. A separate vocal "
                                 "output does not change."},
    [PART_LISTEN] = {.kind = KIND_MIX,
                     .label = "Listen to",
                     .hint = "Sets both levels at once: backing for karaoke, vocal for an "
                             "acapella, both for the original.",
                     .options = {"Backing", "Vocal", "Both"}},
    [PART_SPARSITY] = {.kind = KIND_KNOB,
                       .dial = {UNSING_SPARSITY, UNIT_FACTOR},
                       .label = "Sparsity",
                       .hint = "How far a sound must stand out to count as voice. Higher takes "
                               "less. Try Strength first."},
    [PART_ITERATIONS] = {.kind = KIND_KNOB,
                         .dial = {UNSING_ITERATIONS, UNIT_NONE},
                         .label = "Iterations",
                         .hint = "How long the solver works on each block. More costs more "
                                 "processor time. Auto suits the mode."},
    [PART_HOST_PERIOD] = {.kind = KIND_KNOB,
                          .dial = {UNSING_HOST_PERIOD, UNIT_FRAMES},
                          .label = "Host period",
                          .hint = "The host's buffer size in frames, if it states a wrong one. "
                                  "Less shortens the delay, and too little makes blocks late."},
    [PART_RENDER] = {.kind = KIND_CHOICE,
                     .dial = {UNSING_RENDER, UNIT_NONE},
                     .label = "Render",
                     .hint = "Real time never holds up the host. Offline never misses a block. "
                             "Auto chooses for you.",
                     .options = {"Auto", "Real time", "Offline"}},
    [PART_MODE] = {.kind = KIND_CHOICE,
                   .dial = {UNSING_MODE, UNIT_NONE},
                   .label = "Mode",
                   .hint = "Live has the shortest delay, Studio the cleanest split, and Balanced "
                           "lies between them.",
                   .options = {"Live", "Balanced", "Studio"}},
    [PART_POWER] = {.kind = KIND_SWITCH,
                    .dial = {UNSING_ENABLED, UNIT_NONE},
                    .hint = "Switch off to compare with the input. The delay stays the same."},
    [PART_LOW_EDGE] = {.kind = KIND_EDGE,
                       .dial = {UNSING_LOW_CUT, UNIT_HERTZ},
                       .label = "Low cut",
                       .hint = "Drag up or down. Everything below this line stays in the backing."},
    [PART_HIGH_EDGE] = {.kind = KIND_EDGE,
                        .dial = {UNSING_HIGH_CUT, UNIT_HERTZ},
                        .label = "High cut",
                        .hint =
                            "Drag up or down. Everything above this line stays in the backing."},
    [PART_DISPLAY] = {.hint = "What was just played, newest on the right. Orange was taken as "
                              "voice, and blue as backing."},
    [PART_METERS] = {.hint = "Peak levels in dB: the main output, which your track plays, and the "
                             "voice alone."},
    [PART_LATENCY] = {.label = "Latency",
                      .hint = "How far the output lags the input. Most hosts make up for it during "
                              "playback."},
    [PART_STATUS] = {.hint = "The solver's share of one processor core, and how many blocks it "
                             "finished too late."},
    [PART_NONE] = {.hint = "Drag or scroll to adjust, or use Tab, the arrows and digits. Hold "
                           "Shift for fine steps. Double-click to reset."},
};

const PartInfo* part_info(Part part)
{
    return &PARTS[part == PART_HINT ? PART_NONE : part];
}

int part_option_count(Part part)
{
    int count = 0;
    while (count < PART_OPTIONS && part_info(part)->options[count]) {
        ++count;
    }
    return count;
}

float part_mix_gain(int option, UnsingControl gain)
{
    const int other = gain == UNSING_VOCAL_GAIN ? LISTEN_BACKING : LISTEN_VOCAL;
    return option == other ? unsing_control_info(gain)->minimum : 0.0f;
}
