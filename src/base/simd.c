// SPDX-License-Identifier: GPL-3.0-or-later

#include "base/simd.h"

VECTORISED float row_sum(const float* row, size_t count)
{
    float sum = 0.0f;
    EACH_INTO (sum, i, count) {
        sum += row[i];
    }
    return sum;
}

VECTORISED float row_dot(const float* a, const float* b, size_t count)
{
    // Each addition to the sum waits for the last, so four quarters of the row share one.
    const size_t q = count / ((size_t)4 * FLOATS_PER_VECTOR) * FLOATS_PER_VECTOR;
    float sum = floats_dot(a + 4 * q, b + 4 * q, count - 4 * q);
    EACH_INTO (sum, i, q) {
        sum += a[i] * b[i] + a[q + i] * b[q + i] + a[2 * q + i] * b[2 * q + i] +
               a[3 * q + i] * b[3 * q + i];
    }
    return sum;
}

VECTORISED static void blend(float* to, float keep, float weight, const float* row, size_t count)
{
    EACH (i, count) {
        to[i] = keep * to[i] + weight * row[i];
    }
}

VECTORISED void row_add_product(float* sum, float weight, const float* a, const float* b,
                                size_t count)
{
    EACH (i, count) {
        sum[i] += weight * a[i] * b[i];
    }
}

VECTORISED void row_subtract(float* out, const float* a, const float* b, size_t count)
{
    EACH (i, count) {
        out[i] = a[i] - b[i];
    }
}

VECTORISED void row_multiply(float* out, const float* a, const float* b, size_t count)
{
    EACH (i, count) {
        out[i] = a[i] * b[i];
    }
}

VECTORISED void row_multiply_complex(float* out, const float* a, const float* b, size_t count)
{
    EACH (i, count) {
        const float re = a[i] * b[i] - a[count + i] * b[count + i];
        const float im = a[i] * b[count + i] + a[count + i] * b[i];
        out[i] = re;
        out[count + i] = im;
    }
}

VECTORISED void row_spiral(float* re, float* im, float gain, float step, size_t count)
{
    const float step_re = cosf(step);
    const float step_im = sinf(step);
    re[0] = gain;
    im[0] = 0.0f;
    for (size_t k = 1; k < FLOATS_PER_VECTOR; ++k) {
        re[k] = re[k - 1] * step_re - im[k - 1] * step_im;
        im[k] = re[k - 1] * step_im + im[k - 1] * step_re;
    }
    const float leap_re = cosf(FLOATS_PER_VECTOR * step);
    const float leap_im = sinf(FLOATS_PER_VECTOR * step);
    for (size_t k = 0; k + FLOATS_PER_VECTOR < count; k += FLOATS_PER_VECTOR) {
        EACH (i, FLOATS_PER_VECTOR) {
            re[k + FLOATS_PER_VECTOR + i] = re[k + i] * leap_re - im[k + i] * leap_im;
            im[k + FLOATS_PER_VECTOR + i] = re[k + i] * leap_im + im[k + i] * leap_re;
        }
    }
}

VECTORISED static void scale_and_shift(float* row, float factor, float offset, size_t count)
{
    EACH (i, count) {
        row[i] = factor * row[i] + offset;
    }
}

VECTORISED void row_logistic(float* shares, const float* odds, size_t count)
{
    EACH (i, count) {
        shares[i] = logistic(odds[i]);
    }
}

void row_add(float* sum, float weight, const float* row, size_t count)
{
    blend(sum, 1.0f, weight, row, count);
}

void row_scale(float* row, float factor, size_t count)
{
    scale_and_shift(row, factor, 0.0f, count);
}

void row_shift(float* row, float offset, size_t count)
{
    scale_and_shift(row, 1.0f, offset, count);
}

void row_follow(float* mean, float share, const float* row, size_t count)
{
    blend(mean, 1.0f - share, share, row, count);
}

VECTORISED void row_rectify(float* row, size_t count)
{
    EACH (i, count) {
        row[i] = larger(0.0f, row[i]);
    }
}
