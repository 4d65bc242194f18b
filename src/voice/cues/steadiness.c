// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/cues/steadiness.h"

#include "voice/curves.h"

static Agreement agreement_new(const VoiceLayout* layout, float seconds, Arena* arena)
{
    return (Agreement){
        .value = arena_floats(arena, layout->rows),
        .sums = arena_floats(arena, (size_t)3 * layout->rows),
        .forgetting = forgetting_over(seconds, layout),
    };
}

static size_t past_floats(const VoiceLayout* layout)
{
    return (size_t)2 * layout->channels * layout->rows;
}

void steadiness_init(Steadiness* steadiness, const VoiceLayout* layout, float seconds,
                     float long_seconds, Arena* arena)
{
    *steadiness = (Steadiness){
        .near = agreement_new(layout, seconds, arena),
        .far = agreement_new(layout, seconds, arena),
        .lasting = agreement_new(layout, long_seconds, arena),
        .past = arena_floats(arena, (size_t)2 * layout->interleave * past_floats(layout)),
    };
}

/// The sum over channels of now * conj(then), as three rows like Agreement's sums.
VECTORISED static void phase_advance(const VoiceLayout* layout, const float* now, const float* then,
                                     float* advance)
{
    const size_t rows = layout->rows;
    const size_t stride = layout->stride;
    floats_clear(advance, 2 * rows);
    for (size_t c = 0; c < layout->channels; ++c) {
        const float* a = now + 2 * c * stride;
        const float* b = then + 2 * c * rows;
        EACH (i, rows) {
            advance[i] += a[i] * b[i] + a[stride + i] * b[rows + i];
            advance[rows + i] += a[stride + i] * b[i] - a[i] * b[rows + i];
        }
    }
    EACH (i, rows) {
        advance[2 * rows + i] = modulus(advance[i], advance[rows + i]);
    }
}

VECTORISED static void agree(Agreement* agreement, const float* advance, size_t rows)
{
    const float* sums = agreement->sums;
    float* value = agreement->value;
    row_follow(agreement->sums, forgetting_next(&agreement->forgetting), advance, 3 * rows);
    EACH (i, rows) {
        value[i] = modulus(sums[i], sums[rows + i]) / (sums[2 * rows + i] + TINY * TINY) - 0.5f;
    }
}

void steadiness_update(Steadiness* steadiness, const VoiceLayout* layout, const Spectrum* spectrum)
{
    const uint32_t length = 2 * layout->interleave;
    const size_t halfway = (steadiness->oldest + layout->interleave) % length;
    float* oldest = steadiness->past + steadiness->oldest * past_floats(layout);

    ROW advance[3 * MAX_BINS];
    phase_advance(layout, spectrum->cells, steadiness->past + halfway * past_floats(layout),
                  advance);
    agree(&steadiness->near, advance, layout->rows);
    phase_advance(layout, spectrum->cells, oldest, advance);
    agree(&steadiness->far, advance, layout->rows);
    agree(&steadiness->lasting, advance, layout->rows);

    for (size_t part = 0; part < (size_t)2 * layout->channels; ++part) {
        floats_copy(oldest + part * layout->rows, spectrum->cells + part * layout->stride,
                    layout->rows);
    }
    steadiness->oldest = (steadiness->oldest + 1) % length;
}
