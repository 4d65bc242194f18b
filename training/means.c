// SPDX-License-Identifier: GPL-3.0-or-later

/// The memories' running means and their gradients, for layers.py. PyTorch would take a frame at a
/// time, and spend a third of a step on them. Any thread.

#include "base/simd.h"
#include "unsing.h"

/// Tables of floats, indexed [row][frame][`width`], which do not overlap.
typedef struct {
    const float* values;
    const float* shares; ///< The logistic function of the gates
    float* means;        ///< Result of a forward pass, with `reach` frames fewer
    const float* slopes; ///< Of the means, for a backward pass; NULL for a forward one
    float* of_values;    ///< Results of a backward pass, which start as zeros
    float* of_gates;
    float* scratch; ///< One frame for each row; see below
    size_t rows;
    size_t frames;
    size_t width;
    size_t reach;
} Means;

/// Means from the first frame on. `scratch` has those before it, or zeros for a backward pass.
UNSING_API void means_of_past(const Means* job);

/// Means that run back from `reach` frames on. `scratch` has room for `reach` + 3 frames of one row
/// instead, all zeros.
UNSING_API void means_of_future(const Means* job);

INLINE void follow(const Means* job, size_t at, const float* last, float* mean)
{
    const float* values = job->values + at;
    const float* shares = job->shares + at;
    EACH (i, job->width) {
        mean[i] = last[i] + shares[i] * (values[i] - last[i]);
    }
}

/// Undoes follow() for the gradients, and leaves the last mean's in `slope`.
INLINE void blame(const Means* job, size_t at, const float* mean, float* slope)
{
    const float* values = job->values + at;
    const float* shares = job->shares + at;
    float* of_values = job->of_values + at;
    float* of_gates = job->of_gates + at;
    EACH (i, job->width) {
        const float taken = slope[i] * shares[i];
        of_values[i] += taken;
        of_gates[i] += taken * (values[i] - mean[i]);
        slope[i] -= taken;
    }
}

VECTORISED void means_of_past(const Means* job)
{
    const size_t width = job->width;
    for (size_t row = 0; row < job->rows; ++row) {
        float* carried = job->scratch + row * width;
        for (size_t t = 0; t < job->frames; ++t) {
            const size_t at = (row * job->frames + (job->slopes ? job->frames - 1 - t : t)) * width;
            if (job->slopes) {
                row_add(carried, 1.0f, job->slopes + at, width);
                blame(job, at, job->means + at, carried);
            } else {
                follow(job, at, t == 0 ? carried : job->means + at - width, job->means + at);
            }
        }
    }
}

VECTORISED void means_of_future(const Means* job)
{
    const size_t width = job->width;
    const size_t outputs = job->frames - job->reach;
    float* slope = job->scratch + (job->reach + 2) * width;
    for (size_t out = 0; out < job->rows * outputs; ++out) {
        const size_t at = (out + out / outputs * job->reach) * width;
        for (size_t k = (job->reach + 1) * width; k > 0; k -= width) {
            follow(job, at + k - width, job->scratch + k, job->scratch + k - width);
        }
        if (!job->slopes) {
            floats_copy(job->means + out * width, job->scratch, width);
            continue;
        }
        floats_copy(slope, job->slopes + out * width, width);
        for (size_t k = 0; k <= job->reach * width; k += width) {
            blame(job, at + k, job->scratch + k, slope);
        }
    }
}
