// SPDX-License-Identifier: GPL-3.0-or-later

/// cmocka with the headers it needs, and assertions on real numbers that show the figure.

#ifndef UNSING_TESTS_CHECK_H
#define UNSING_TESTS_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/// Fails unless low <= value <= high. NaN always fails.
void check_between(double value, double low, double high, const char* text, const char* file,
                   int line);

void check_near(double value, double expected, double tolerance, const char* text, const char* file,
                int line);

#define assert_between(value, low, high)                                                           \
    check_between((double)(value), (double)(low), (double)(high), #value, __FILE__, __LINE__)
#define assert_at_most(value, high) assert_between(value, -__builtin_inf(), high)
#define assert_at_least(value, low) assert_between(value, low, __builtin_inf())
#define assert_near(value, expected, tolerance)                                                    \
    check_near((double)(value), (double)(expected), (double)(tolerance), #value, __FILE__, __LINE__)

#endif
