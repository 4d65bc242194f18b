// SPDX-License-Identifier: GPL-3.0-or-later

/// What the network does to its tables, which are indexed [row][channel], between its layers. Any
/// thread; nothing allocates, and no output may overlap an input.

#ifndef UNSING_VOICE_NETWORK_TABLES_H
#define UNSING_VOICE_NETWORK_TABLES_H

#include <stddef.h>

/// values = max(values, 0).
void table_rectify(float* values, size_t count);

/// sum += max(values, 0).
void table_add_rectified(float* sum, const float* values, size_t count);

/// mean += shares * (values - mean).
void table_follow(float* mean, const float* shares, const float* values, size_t count);

/// values = total * softmax(values).
void table_softmax(float* values, float total, size_t count);

/// The largest value in each channel.
void table_peaks(float* peaks, const float* table, size_t rows, size_t channels);

/// Each row of `left` followed by the same row of `right`.
void table_join(float* out, const float* left, size_t left_channels, const float* right,
                size_t right_channels, size_t rows);

/// Transposes a table whose entries are four floats each.
void table_transpose_quads(float* out, const float* table, size_t rows, size_t columns);

#endif
