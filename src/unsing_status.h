// SPDX-License-Identifier: GPL-3.0-or-later

/// What the public headers share: result codes and the marks on declarations.

#ifndef UNSING_STATUS_H
#define UNSING_STATUS_H

/// Marks what the shared library exports.
#define UNSING_API __attribute__((visibility("default")))

/// Marks a function that never allocates, locks, waits or does I/O.
#define UNSING_REALTIME

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    UNSING_OK,
    UNSING_BAD_ARGUMENT,  ///< A null pointer, or a value that has no meaning
    UNSING_BAD_RATE,      ///< The sample rate is outside the limits
    UNSING_BAD_CHANNELS,  ///< The channel count is outside the limits
    UNSING_BAD_SIZE,      ///< Sizes are zero, too large, or do not fit each other
    UNSING_NO_MEMORY,     ///< An allocation failed
    UNSING_NO_THREAD,     ///< The worker thread could not be started
    UNSING_NOT_FINITE,    ///< The input holds NaN or infinity
    UNSING_SINGULAR,      ///< The element has no inverse
    UNSING_NOT_CONVERGED, ///< An iteration did not reach its tolerance
} UnsingStatus;

/// A short lower-case phrase for `status`, in static storage. Any thread.
UNSING_API const char* unsing_status_text(UnsingStatus status);

#ifdef __cplusplus
}
#endif

#endif
