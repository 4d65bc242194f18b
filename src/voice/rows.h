// SPDX-License-Identifier: GPL-3.0-or-later

/// Arithmetic on rows of bins, and their running means. Any thread; none allocates.

#ifndef UNSING_VOICE_ROWS_H
#define UNSING_VOICE_ROWS_H

#include "algebra/floats.h"
#include "voice/layout.h"

#include <stddef.h>

/// No layout has a longer stride, so that scratch rows can live on the stack.
enum { MAX_BINS = 1024 };

/// A complex number for each of the fine bins.
typedef struct {
    ROW re[FINE_BINS];
    ROW im[FINE_BINS];
} ComplexRow;

float row_sum(const float* row, size_t count);

float row_dot(const float* a, const float* b, size_t count);

/// sum += weight * row.
void row_add(float* sum, float weight, const float* row, size_t count);

/// sum += weight * a * b.
void row_add_product(float* sum, float weight, const float* a, const float* b, size_t count);

/// out = a * b.
void row_multiply(float* out, const float* a, const float* b, size_t count);

/// row *= factor.
void row_scale(float* row, float factor, size_t count);

/// row += offset.
void row_shift(float* row, float offset, size_t count);

/// The shares that log-odds stand for. `shares` may be `odds`.
void row_logistic(float* shares, const float* odds, size_t count);

/// mean += share * (row - mean).
void row_follow(float* mean, float share, const float* row, size_t count);

/// Paces an exponential running mean, so that it is a true mean from its first frame on.
typedef struct {
    float rate;
    float filled;
} Forgetting;

Forgetting forgetting_over(float seconds, const VoiceLayout* layout);

/// The share that the next frame has in the mean.
float forgetting_next(Forgetting* forgetting);

#endif
