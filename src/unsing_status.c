// SPDX-License-Identifier: GPL-3.0-or-later

#include "unsing_status.h"

const char* unsing_status_text(UnsingStatus status)
{
    switch (status) {
    case UNSING_OK:
        return "success";
    case UNSING_BAD_ARGUMENT:
        return "invalid argument";
    case UNSING_BAD_RATE:
        return "unsupported sample rate";
    case UNSING_BAD_CHANNELS:
        return "unsupported number of channels";
    case UNSING_BAD_SIZE:
        return "invalid or mismatched sizes";
    case UNSING_NO_MEMORY:
        return "out of memory";
    case UNSING_NO_THREAD:
        return "cannot start a thread";
    case UNSING_NOT_FINITE:
        return "the input is not finite";
    case UNSING_SINGULAR:
        return "the element has no inverse";
    case UNSING_NOT_CONVERGED:
        return "the solver did not converge";
    }
    return "unknown status";
}
