// SPDX-License-Identifier: GPL-3.0-or-later

/// The colours, as people with and without colour blindness see them.

#include "gui/colour.h"
#include "support/check.h"

#include <math.h>

typedef struct {
    double v[3];
} Triple;

/// On linear RGB. After normal sight come protanopia, deuteranopia and tritanopia, as modelled by
/// Machado, Oliveira and Fernandes (2009) at severity 1.
static const double SIGHTS[][3][3] = {
    {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
    {{0.152, 1.053, -0.205}, {0.115, 0.786, 0.099}, {-0.004, -0.048, 1.052}},
    {{0.367, 0.861, -0.228}, {0.280, 0.673, 0.047}, {-0.012, 0.043, 0.969}},
    {{1.256, -0.077, -0.179}, {-0.078, 0.931, 0.148}, {0.005, 0.691, 0.304}},
};

/// Linear sRGB to CIE XYZ, each relative to white.
static const double TO_XYZ[3][3] = {
    {0.434, 0.376, 0.190}, {0.213, 0.715, 0.072}, {0.018, 0.109, 0.873}};

static Triple apply(const double matrix[3][3], Triple in)
{
    Triple out;
    for (int i = 0; i < 3; ++i) {
        const double* row = matrix[i];
        out.v[i] = fmin(fmax(row[0] * in.v[0] + row[1] * in.v[1] + row[2] * in.v[2], 0.0), 1.0);
    }
    return out;
}

static Triple xyz(Colour colour, size_t sight)
{
    Triple linear;
    for (unsigned i = 0; i < 3; ++i) {
        const double coded = ((colour >> (16 - 8 * i)) & 0xFFU) / 255.0;
        linear.v[i] = coded <= 0.04045 ? coded / 12.92 : pow((coded + 0.055) / 1.055, 2.4);
    }
    return apply(TO_XYZ, apply(SIGHTS[sight], linear));
}

static Triple lab(Triple c)
{
    for (int i = 0; i < 3; ++i) {
        c.v[i] = c.v[i] > 0.008856 ? cbrt(c.v[i]) : 7.787 * c.v[i] + 16.0 / 116.0;
    }
    return (Triple){{116.0 * c.v[1] - 16.0, 500.0 * (c.v[0] - c.v[1]), 200.0 * (c.v[1] - c.v[2])}};
}

// The distance leaves lightness out, which the display spends on level. About 2 can just be seen.
static void the_stems_differ_in_hue_for_every_sight_bright_or_dim(void** state)
{
    (void)state;
    for (size_t sight = 0; sight < sizeof SIGHTS / sizeof *SIGHTS; ++sight) {
        for (int quarters = 1; quarters <= 4; ++quarters) {
            const float light = (float)quarters / 4.0f;
            const Triple vocal = lab(xyz(colour_blend(COLOUR_PLOT, COLOUR_VOCAL, light), sight));
            const Triple back = lab(xyz(colour_blend(COLOUR_PLOT, COLOUR_BACKING, light), sight));
            assert_at_least(hypot(vocal.v[1] - back.v[1], vocal.v[2] - back.v[2]), 20.0);
        }
    }
}

static void text_has_the_contrast_that_wcag_asks_for(void** state)
{
    (void)state;
    static const Colour pairs[][2] = {
        {COLOUR_FAINT, COLOUR_CARD},   {COLOUR_WARNING, COLOUR_WINDOW},
        {COLOUR_ACCENT, COLOUR_ALERT}, {COLOUR_BACKING, COLOUR_PLOT},
        {COLOUR_TEXT, COLOUR_RAISED},
    };
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; ++i) {
        assert_at_least((xyz(pairs[i][0], 0).v[1] + 0.05) / (xyz(pairs[i][1], 0).v[1] + 0.05), 4.5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_stems_differ_in_hue_for_every_sight_bright_or_dim),
        cmocka_unit_test(text_has_the_contrast_that_wcag_asks_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
