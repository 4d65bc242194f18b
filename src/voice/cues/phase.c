// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/cues/phase.h"

#include "voice/curves.h"

static const float SHORT_SECONDS = 0.1f;
static const float LONG_SECONDS = 0.75f;

static size_t past_floats(const VoiceLayout* layout)
{
    return (size_t)2 * layout->channels * FINE_BINS;
}

void phase_init(PhaseCues* cues, const VoiceLayout* layout, Arena* arena)
{
    *cues = (PhaseCues){
        .near.forgetting = forgetting_over(SHORT_SECONDS, layout),
        .far.forgetting = forgetting_over(SHORT_SECONDS, layout),
        .lasting.forgetting = forgetting_over(LONG_SECONDS, layout),
        .past = arena_floats(arena, (size_t)2 * layout->interleave * past_floats(layout)),
    };
}

/// The sum over channels of now * conj(then), for `count` bins. `then` holds only fine bins.
VECTORISED static void correlate(ComplexRow* product, const VoiceLayout* layout, const float* now,
                                 const float* then, size_t count)
{
    const size_t stride = layout->stride;
    *product = (ComplexRow){0};
    for (size_t c = 0; c < layout->channels; ++c) {
        const float* a = now + 2 * c * stride;
        const float* b = then + 2 * c * FINE_BINS;
        EACH (i, count) {
            product->re[i] += a[i] * b[i] + a[stride + i] * b[FINE_BINS + i];
            product->im[i] += a[stride + i] * b[i] - a[i] * b[FINE_BINS + i];
        }
    }
}

VECTORISED static void follow(Steadiness* steadiness, const ComplexRow* advance)
{
    const float share = forgetting_next(&steadiness->forgetting);
    ComplexRow* mean = &steadiness->mean;
    EACH (i, FINE_BINS) {
        const float size = modulus(advance->re[i], advance->im[i]);
        mean->re[i] += share * (advance->re[i] - mean->re[i]);
        mean->im[i] += share * (advance->im[i] - mean->im[i]);
        steadiness->modulus[i] += share * (size - steadiness->modulus[i]);
        steadiness->value[i] =
            modulus(mean->re[i], mean->im[i]) / (steadiness->modulus[i] + FAINT * FAINT);
    }
}

VECTORISED static void normalise(ComplexRow* phasors)
{
    EACH (i, FINE_BINS) {
        const float scale = 1.0f / (modulus(phasors->re[i], phasors->im[i]) + FAINT * FAINT);
        phasors->re[i] *= scale;
        phasors->im[i] *= scale;
    }
}

/// near^2 conj(far).
VECTORISED static void find_bend(ComplexRow* bend, const ComplexRow* near, const ComplexRow* far)
{
    EACH (i, FINE_BINS) {
        const float re = near->re[i] * near->re[i] - near->im[i] * near->im[i];
        const float im = 2.0f * near->re[i] * near->im[i];
        bend->re[i] = re * far->re[i] + im * far->im[i];
        bend->im[i] = im * far->re[i] - re * far->im[i];
    }
}

void phase_update(PhaseCues* cues, const VoiceLayout* layout, const Spectrum* spectrum)
{
    const uint32_t length = 2 * layout->interleave;
    const size_t halfway = (cues->oldest + layout->interleave) % length;
    float* oldest = cues->past + cues->oldest * past_floats(layout);
    cues->oldest = (cues->oldest + 1) % length;

    ComplexRow near;
    ComplexRow far;
    correlate(&near, layout, spectrum->cells, cues->past + halfway * past_floats(layout),
              FINE_BINS);
    correlate(&far, layout, spectrum->cells, oldest, FINE_BINS);
    follow(&cues->near, &near);
    follow(&cues->far, &far);
    follow(&cues->lasting, &far);
    normalise(&near);
    normalise(&far);
    find_bend(&cues->bend, &near, &far);

    for (size_t part = 0; part < (size_t)2 * layout->channels; ++part) {
        floats_copy(oldest + part * FINE_BINS, spectrum->cells + part * layout->stride, FINE_BINS);
    }
    correlate(&cues->slope, layout, spectrum->cells + 1, oldest, FINE_BINS - 1);
    normalise(&cues->slope);
}
