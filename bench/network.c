// SPDX-License-Identifier: GPL-3.0-or-later

/// Times a frame's dense layers in Balanced, against the CPU's peak with the same instructions.

#include "voice/network/network.h"
#include "peak.h"
#include "support/random.h"

#include <stddef.h>
#include <stdio.h>

enum { LAYERS = offsetof(Model, future) / sizeof(Dense) };

typedef struct {
    ROW in[3 * PATCH_FLOATS];
    ROW out[PATCH_FLOATS];
    Dense layers[LAYERS];
    const DenseKernel* kernel;
} Bench;

static void apply_all(void* data)
{
    Bench* bench = data;
    for (size_t i = 0; i < LAYERS; ++i) {
        bench->kernel->apply(&bench->layers[i], bench->in, bench->out);
    }
}

int main(void)
{
    static Bench bench;
    const Model model = models_for(UNSING_BALANCED).first;
    memcpy(bench.layers, &model, sizeof(bench.layers));
    Random random = {1};
    for (size_t i = 0; i < (size_t)3 * PATCH_FLOATS; ++i) {
        bench.in[i] = (float)random_normal(&random);
    }
    double operations = 0.0;
    for (const Dense* layer = bench.layers; layer < bench.layers + LAYERS; ++layer) {
        operations += 2.0 * layer->rows * layer->inputs * layer->outputs;
    }
    printf("%-18s %12s %9s %9s %9s\n", "network", "us a frame", "GFLOP/s", "peak", "% of peak");
    for (uint32_t k = 0; dense_available(k); ++k) {
        bench.kernel = dense_available(k);
        const double peak = peak_of(bench.kernel->name);
        const double time = microseconds(apply_all, &bench);
        printf("%-18s %12.1f %9.0f %9.0f %9.0f\n", bench.kernel->name, time,
               operations / time / 1e3, peak / 1e3, 100.0 * operations / time / peak);
    }
    return EXIT_SUCCESS;
}
