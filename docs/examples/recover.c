// SPDX-License-Identifier: GPL-3.0-or-later

// Three microphones hear a steady tone and one click. PCP finds the click.

#include <unsing_algebra.h>

#include <complex.h>
#include <stdio.h>

enum { BINS = 40, FRAMES = 30, MICROPHONES = 3 };

static void fill(const UnsingMatrix* x)
{
    for (uint32_t k = 0; k < MICROPHONES; ++k) {
        for (uint32_t frame = 0; frame < FRAMES; ++frame) {
            for (uint32_t bin = 0; bin < BINS; ++bin) {
                const double phase = 0.3 * bin * k + 0.7 * frame;
                *unsing_matrix_at(x, bin, frame, k) = cexp((UnsingComplex)I * phase);
            }
        }
        *unsing_matrix_at(x, 12, 7, k) += 5.0 + k;
    }
}

int main(void)
{
    UnsingMatrix x = {0};
    UnsingPcpResult result = {0};
    UnsingStatus status = unsing_matrix_new(unsing_circulant(MICROPHONES), BINS, FRAMES, &x);
    if (!status) {
        fill(&x);
        status = unsing_pcp(&x, &(UnsingPcpOptions){.method = UNSING_PCP_BICOMPLEX}, &result);
    }
    for (uint32_t k = 0; !status && k < MICROPHONES; ++k) {
        printf("microphone %u: %.3f\n", k, cabs(*unsing_matrix_at(&result.sparse, 12, 7, k)));
    }
    if (status) {
        fprintf(stderr, "recover: %s\n", unsing_status_text(status));
    }
    unsing_pcp_result_free(&result);
    unsing_matrix_free(&x);
    return status != UNSING_OK;
}
