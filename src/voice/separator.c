// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/separator.h"

#include "pcp/sliding.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_BLOCKS = 4, ITERATIONS = 3 };

static const float SOLVER_TOP_HZ = 8000.0f;
static const float COLUMN_SECONDS = 0.0225f;
static const float COMPRESSION = 0.7f;
static const float LAMBDA = 1.4f;
static const float CORNER_HZ = 200.0f;

struct Separator {
    VoiceLayout layout;
    uint32_t rows;
    uint32_t blocks;
    uint32_t turn;
    SlidingPcp* pcp[MAX_BLOCKS];
    float* column;
    float* lambda;
    float* weight;
};

Separator* separator_new(const VoiceLayout* layout)
{
    Separator* self = calloc(1, sizeof(Separator));
    if (!self) {
        return NULL;
    }
    self->layout = *layout;
    self->rows =
        floats_padded((uint32_t)smaller(SOLVER_TOP_HZ / layout->bin_hz, (float)layout->bins));
    self->blocks = (uint32_t)lroundf(COLUMN_SECONDS / layout->hop_seconds);
    self->column = floats_new((size_t)2 * layout->channels * self->rows);
    self->lambda = floats_new(self->rows);
    self->weight = floats_new(self->rows);
    bool whole = self->column && self->lambda && self->weight;
    for (uint32_t i = 0; whole && i < self->blocks; ++i) {
        self->pcp[i] = sliding_new(self->rows, layout->channels, kernels_available(0));
        whole = self->pcp[i] != NULL;
    }
    if (!whole) {
        separator_free(self);
        return NULL;
    }
    return self;
}

void separator_free(Separator* separator)
{
    if (separator) {
        for (uint32_t i = 0; i < separator->blocks; ++i) {
            sliding_free(separator->pcp[i]);
        }
        free(separator->column);
        free(separator->lambda);
        free(separator->weight);
        free(separator);
    }
}

void separator_reset(Separator* separator)
{
    separator->turn = 0;
    for (uint32_t i = 0; i < separator->blocks; ++i) {
        sliding_reset(separator->pcp[i]);
    }
}

static void weigh(Separator* self, const float* frame, float sparsity)
{
    const VoiceLayout* layout = &self->layout;
    for (size_t i = 0; i < self->rows; ++i) {
        float power = 1e-24f;
        for (size_t part = 0; part < (size_t)2 * layout->channels; ++part) {
            power += frame[part * layout->stride + i] * frame[part * layout->stride + i];
        }
        const float hz = larger((float)i * layout->bin_hz, 1.0f);
        self->weight[i] = hz < CORNER_HZ / 2 ? 0.0f : powf(power, (COMPRESSION - 1.0f) / 2);
        self->lambda[i] = sparsity * LAMBDA * sqrtf(layout->bin_hz / SOLVER_TOP_HZ) *
                          (1.0f + CORNER_HZ * CORNER_HZ / (hz * hz));
    }
}

static void transform_tubes(Separator* self, const float* frame)
{
    const size_t n = self->layout.channels;
    const size_t stride = self->layout.stride;
    floats_clear(self->column, 2 * n * self->rows);
    for (size_t k = 0; k < n; ++k) {
        float* out = self->column + 2 * k * self->rows;
        for (size_t c = 0; c < n; ++c) {
            const double angle = -2.0 * M_PI * (double)(k * c) / (double)n;
            const float re = (float)(cos(angle) / sqrt((double)n));
            const float im = (float)(sin(angle) / sqrt((double)n));
            const float* in = frame + 2 * c * stride;
            for (size_t i = 0; i < self->rows; ++i) {
                out[i] += self->weight[i] * (re * in[i] - im * in[stride + i]);
                out[self->rows + i] += self->weight[i] * (re * in[stride + i] + im * in[i]);
            }
        }
    }
}

void separator_step(Separator* separator, const float* frame, const VoiceControls* controls,
                    float* mask)
{
    const VoiceLayout* layout = &separator->layout;
    SlidingPcp* pcp = separator->pcp[separator->turn];
    separator->turn = (separator->turn + 1) % separator->blocks;
    weigh(separator, frame, controls->sparsity);
    transform_tubes(separator, frame);
    sliding_push(pcp, separator->column, separator->lambda);
    sliding_solve(pcp, controls->iterations ? controls->iterations : ITERATIONS, 1.0f);
    floats_clear(mask, layout->mask_floats);
    sliding_share(pcp, layout->lookahead, mask);

    const float odds = exp2f((controls->strength - 50.0f) / 15.0f);
    for (size_t i = 0; i < separator->rows; ++i) {
        const float hz = (float)i * layout->bin_hz;
        const bool inside = hz >= controls->low_cut && hz <= controls->high_cut;
        mask[i] = inside ? odds * mask[i] / (odds * mask[i] + 1.0f - mask[i]) : 0.0f;
    }
}
