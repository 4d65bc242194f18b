// SPDX-License-Identifier: GPL-3.0-or-later

/// Intercepts the calls that the plugin's binary, exactly as it ships, makes into the C library.
/// Nobody else's calls are touched, so this works under sanitizers too.

#ifndef UNSING_TESTS_LV2_IMPORTS_H
#define UNSING_TESTS_LV2_IMPORTS_H

typedef void (*Function)(void);

/// Sends the plugin's calls of `name`, if it makes any, to `replacement` from now on. The binary
/// stays loaded for good. No instance may exist meanwhile.
void imports_replace(const char* name, Function replacement);

#define REPLACE_IMPORT(name, replacement) imports_replace(#name, (Function)(replacement))

#endif
