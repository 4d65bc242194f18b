// SPDX-License-Identifier: GPL-3.0-or-later

#include "method/segment.h"

#include "algebra/matrix.h"

#include <math.h>

static const double paper_c = 3.0; // lambda = c / sqrt(max(rows, columns))

// Polar 2n-complex numbers take the real and the imaginary part of each channel as coefficients.
static uint32_t parts_of(const MethodConfig* config)
{
    return config->method == UNSING_PCP_COMPLEX ? 2 : 1;
}

static void split_parts(UnsingComplex* slice, size_t cells)
{
    for (size_t i = 0; i < cells; ++i) {
        slice[cells + i] = cimag(slice[i]);
        slice[i] = creal(slice[i]);
    }
}

static void join_parts(UnsingComplex* slice, size_t cells)
{
    for (size_t i = 0; i < cells; ++i) {
        slice[i] = complex_of(creal(slice[i]), creal(slice[cells + i]));
    }
}

static UnsingStatus analyse(const MethodConfig* config, const Stft* stft, const float* audio,
                            uint32_t length, UnsingMatrix* x)
{
    const uint32_t parts = parts_of(config);
    const UnsingStatus status = unsing_matrix_new(unsing_circulant(config->channels * parts),
                                                  stft->bins, stft_columns(stft, length), x);
    if (status) {
        return status;
    }
    for (uint32_t channel = 0; channel < config->channels; ++channel) {
        UnsingComplex* slice = matrix_slice(x, channel * parts);
        stft_analyse(stft, audio + (size_t)channel * length, length, slice);
        if (parts == 2) {
            split_parts(slice, matrix_cells(x));
        }
    }
    return UNSING_OK;
}

static void synthesise(const MethodConfig* config, const Stft* stft, UnsingMatrix* sparse,
                       uint32_t length, float* audio)
{
    const uint32_t parts = parts_of(config);
    for (uint32_t channel = 0; channel < config->channels; ++channel) {
        UnsingComplex* slice = matrix_slice(sparse, channel * parts);
        if (parts == 2) {
            join_parts(slice, matrix_cells(sparse));
        }
        stft_synthesise(stft, slice, length, audio + (size_t)channel * length);
    }
}

UnsingStatus segment_separate(const MethodConfig* config, const Stft* stft, float* audio,
                              uint32_t length, uint64_t* iterations)
{
    const UnsingPcpOptions options = {
        .method = config->method,
        .lambda = config->sparsity * paper_c / sqrt(fmax(stft->bins, stft_columns(stft, length))),
        .full_svd = config->full_svd,
        .proceed = config->proceed,
        .context = config->context,
    };
    UnsingMatrix x = {0};
    UnsingPcpResult result = {0};
    UnsingStatus status = analyse(config, stft, audio, length, &x);
    if (status) {
        return status;
    }
    status = unsing_pcp(&x, &options, &result);
    if (!status) {
        synthesise(config, stft, &result.sparse, length, audio);
    }
    *iterations += result.iterations;
    unsing_matrix_free(&x);
    unsing_pcp_result_free(&result);
    return status;
}
