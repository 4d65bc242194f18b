// SPDX-License-Identifier: GPL-3.0-or-later

/// The separator with any tuning, for Python's ctypes. A tuning is an array of floats.

#include "support/separate.h"

#include <string.h>

UNSING_API size_t bridge_tuning_size(void);
UNSING_API void bridge_tuning(UnsingMode mode, float* values);
UNSING_API void bridge_separate(UnsingMode mode, double rate, uint32_t channels, size_t frames,
                                const float* values, const float* input, float* vocal);

size_t bridge_tuning_size(void)
{
    return sizeof(Tuning) / sizeof(float);
}

void bridge_tuning(UnsingMode mode, float* values)
{
    const Tuning tuning = tuning_for(mode);
    memcpy(values, &tuning, sizeof(tuning));
}

void bridge_separate(UnsingMode mode, double rate, uint32_t channels, size_t frames,
                     const float* values, const float* input, float* vocal)
{
    Tuning tuning;
    memcpy(&tuning, values, sizeof(tuning));
    const float* inputs[UNSING_MAX_CHANNELS];
    float* outputs[UNSING_MAX_CHANNELS];
    for (size_t c = 0; c < channels; ++c) {
        inputs[c] = input + c * frames;
        outputs[c] = vocal + c * frames;
    }
    const VoiceLayout layout = voice_layout(mode, rate, channels);
    const VoiceControls controls = separate_controls();
    separate(&layout, &tuning, &controls, inputs, outputs, frames);
}
