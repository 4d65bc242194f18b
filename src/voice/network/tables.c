// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/network/tables.h"

#include "voice/curves.h"
#include "voice/rows.h"

VECTORISED static void rectify(float* values, size_t count)
{
    EACH (i, count) {
        values[i] = larger(0.0f, values[i]);
    }
}

VECTORISED static void add_rectified(float* sum, const float* values, size_t count)
{
    EACH (i, count) {
        sum[i] += larger(0.0f, values[i]);
    }
}

VECTORISED static void follow(float* mean, const float* shares, const float* values, size_t count)
{
    EACH (i, count) {
        mean[i] += shares[i] * (values[i] - mean[i]);
    }
}

VECTORISED static void exponentiate(float* values, float offset, size_t count)
{
    EACH (i, count) {
        values[i] = quick_exp(values[i] + offset);
    }
}

void table_rectify(float* values, size_t count)
{
    rectify(values, count);
}

void table_add_rectified(float* sum, const float* values, size_t count)
{
    add_rectified(sum, values, count);
}

void table_follow(float* mean, const float* shares, const float* values, size_t count)
{
    follow(mean, shares, values, count);
}

void table_softmax(float* values, float total, size_t count)
{
    float peak = values[0];
    for (size_t i = 1; i < count; ++i) {
        peak = larger(peak, values[i]);
    }
    exponentiate(values, -peak, count);
    row_scale(values, total / row_sum(values, count), count);
}

void table_peaks(float* peaks, const float* table, size_t rows, size_t channels)
{
    floats_copy(peaks, table, channels);
    for (size_t row = 1; row < rows; ++row) {
        EACH (i, channels) {
            peaks[i] = larger(peaks[i], table[row * channels + i]);
        }
    }
}

void table_join(float* out, const float* left, size_t left_channels, const float* right,
                size_t right_channels, size_t rows)
{
    for (size_t row = 0; row < rows; ++row) {
        float* joined = out + row * (left_channels + right_channels);
        floats_copy(joined, left + row * left_channels, left_channels);
        floats_copy(joined + left_channels, right + row * right_channels, right_channels);
    }
}

void table_transpose_quads(float* out, const float* table, size_t rows, size_t columns)
{
    for (size_t row = 0; row < rows; ++row) {
        for (size_t column = 0; column < columns; ++column) {
            floats_copy(out + 4 * (column * rows + row), table + 4 * (row * columns + column), 4);
        }
    }
}
