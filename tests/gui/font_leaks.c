// SPDX-License-Identifier: GPL-3.0-or-later

/// fontconfig keeps its configuration until the process ends, behind offsets that LeakSanitizer
/// cannot follow.

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the sanitizer's name
__attribute__((visibility("default"))) const char* __lsan_default_suppressions(void);

const char* __lsan_default_suppressions(void)
{
    return "leak:libfontconfig\n";
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
