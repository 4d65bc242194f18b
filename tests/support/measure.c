// SPDX-License-Identifier: GPL-3.0-or-later

#include "support/measure.h"

#include <math.h>

double measure_sdr(const float* truth, const float* estimate, size_t count)
{
    double error = 0.0;
    for (size_t i = 0; i < count; ++i) {
        const double difference = (double)estimate[i] - (double)truth[i];
        error += difference * difference;
    }
    return measure_level(truth, count) - 10.0 * log10(error / (double)count);
}

double measure_level(const float* samples, size_t count)
{
    double energy = 0.0;
    for (size_t i = 0; i < count; ++i) {
        energy += (double)samples[i] * (double)samples[i];
    }
    return 10.0 * log10(energy / (double)count);
}

double measure_difference(const float* a, const float* b, size_t count)
{
    double largest = 0.0;
    for (size_t i = 0; i < count; ++i) {
        const double difference = fabs((double)a[i] - (double)b[i]);
        if (isnan(difference) || difference > largest) {
            largest = difference;
        }
    }
    return largest;
}
