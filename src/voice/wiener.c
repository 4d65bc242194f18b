// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/wiener.h"

#include <float.h>

/// Channels are filtered in groups of this many, since the cost grows as the cube.
enum { GROUP = 8 };

static const float VOICE_SECONDS = 0.4f; ///< Short, since another singer may answer
static const float BACKING_SECONDS = 3.0f;
static const float LOADING = 0.05f; ///< Diagonal loading, as a share of each covariance's trace
static const float BLEND = 0.85f; ///< The filter's share of the result. The first vocal is the rest

enum { VOICE, BACKING, SOURCES };

/// The cells of one group of channels, split into voice and backing by the first vocal.
typedef struct WienerCells {
    ComplexRow mixture[GROUP];
    ComplexRow sources[SOURCES][GROUP];
    ROW shares[SOURCES][FINE_BINS];
    ROW importance[FINE_BINS]; ///< A cell's weight in the covariances, whatever the frame's level
} Cells;

/// Where row `i` starts in a Hermitian matrix, of which the lower triangle is stored.
static size_t triangle(size_t i)
{
    return i * (i + 1) / 2;
}

static size_t group_size(const Framing* framing, size_t first)
{
    return framing->channels - first < GROUP ? framing->channels - first : GROUP;
}

void wiener_init(Wiener* wiener, const Framing* framing, Arena* arena)
{
    const size_t groups = (framing->channels + GROUP - 1) / GROUP;
    const size_t floats = triangle(group_size(framing, 0)) * 2 * FINE_BINS;
    *wiener = (Wiener){
        .covariances = (ComplexRow*)arena_cleared(arena, groups * SOURCES * floats),
        .system = arena_kept(arena, floats, sizeof(float)),
        .cells = arena_kept(arena, 1, sizeof(Cells)),
        .kept = {[VOICE] = 1.0f - forgetting_over(VOICE_SECONDS, framing).rate,
                 [BACKING] = 1.0f - forgetting_over(BACKING_SECONDS, framing).rate},
    };
}

typedef enum { PLAIN = 1, CONJUGATE = -1 } Form;

/// sum += weight * a * b, with `b` in the given form.
VECTORISED static void add_product(ComplexRow* sum, const float* weight, const ComplexRow* a,
                                   const ComplexRow* b, Form form)
{
    EACH (i, FINE_BINS) {
        const float im = (float)form * b->im[i];
        sum->re[i] += weight[i] * (a->re[i] * b->re[i] - a->im[i] * im);
        sum->im[i] += weight[i] * (a->im[i] * b->re[i] + a->re[i] * im);
    }
}

/// Adds the cells of one source to its covariance, and writes the `scale` that would make the trace
/// of that its `share` of the cell.
VECTORISED static void learn(ComplexRow* covariance, size_t n, float kept, const ComplexRow* cells,
                             const float* importance, const float* share, float* scale)
{
    ROW certainty[FINE_BINS];
    ROW trace[FINE_BINS] = {0};
    row_multiply(certainty, importance, share, FINE_BINS);
    row_scale((float*)covariance, kept, triangle(n) * 2 * FINE_BINS);
    for (size_t r = 0; r < n; ++r) {
        for (size_t c = 0; c <= r; ++c) {
            add_product(&covariance[triangle(r) + c], certainty, &cells[r], &cells[c], CONJUGATE);
        }
        row_add(trace, 1.0f, covariance[triangle(r) + r].re, FINE_BINS);
    }
    EACH (i, FINE_BINS) {
        scale[i] = share[i] / (trace[i] + TINY * TINY);
    }
}

/// Replaces `x` by inverse(a) x, through the LDL* factors of `a`, which is overwritten.
VECTORISED static void solve(ComplexRow* a, size_t n, ComplexRow* x)
{
    ROW minus_inverse[GROUP][FINE_BINS]; // Of D
    for (size_t k = 0; k < n; ++k) {
        EACH (i, FINE_BINS) {
            minus_inverse[k][i] = -1.0f / a[triangle(k) + k].re[i];
        }
        for (size_t r = k + 1; r < n; ++r) {
            ComplexRow* row = a + triangle(r);
            add_product(&x[r], minus_inverse[k], &row[k], &x[k], PLAIN);
            for (size_t c = k + 1; c <= r; ++c) {
                add_product(&row[c], minus_inverse[k], &row[k], &a[triangle(c) + k], CONJUGATE);
            }
        }
    }
    for (size_t k = n; k-- > 0;) {
        EACH (i, FINE_BINS) {
            x[k].re[i] *= -minus_inverse[k][i];
            x[k].im[i] *= -minus_inverse[k][i];
        }
        for (size_t r = k + 1; r < n; ++r) {
            add_product(&x[k], minus_inverse[k], &x[r], &a[triangle(r) + k], CONJUGATE);
        }
    }
}

VECTORISED static void gather(Cells* cells, size_t n, size_t stride, const float* input,
                              const float* vocal)
{
    ROW voice[FINE_BINS] = {0};
    ROW backing[FINE_BINS] = {0};
    for (size_t c = 0; c < n; ++c) {
        const float* x = input + 2 * c * stride;
        const float* y = vocal + 2 * c * stride;
        EACH (i, FINE_BINS) {
            cells->mixture[c].re[i] = x[i];
            cells->mixture[c].im[i] = x[stride + i];
            cells->sources[VOICE][c].re[i] = y[i];
            cells->sources[VOICE][c].im[i] = y[stride + i];
            cells->sources[BACKING][c].re[i] = x[i] - y[i];
            cells->sources[BACKING][c].im[i] = x[stride + i] - y[stride + i];
            voice[i] += power_of(y[i], y[stride + i]);
            backing[i] += power_of(x[i] - y[i], x[stride + i] - y[stride + i]);
        }
    }
    const float level = sqrtf(row_sum(voice, FINE_BINS) + row_sum(backing, FINE_BINS));
    EACH (i, FINE_BINS) {
        const float both = sqrtf(voice[i]) + sqrtf(backing[i]) + FLT_MIN;
        cells->shares[VOICE][i] = sqrtf(voice[i]) / both;
        cells->shares[BACKING][i] = 1.0f - cells->shares[VOICE][i];
        cells->importance[i] = 1.0f / (both * level + FLT_MIN);
    }
}

// With V and B for the covariances, loaded and scaled to their shares, the vocal is V / (V + B) x.
VECTORISED static void refine_group(const Wiener* wiener, ComplexRow* covariances, size_t n,
                                    size_t stride, const float* input, float blend, float* vocal)
{
    Cells* cells = wiener->cells;
    gather(cells, n, stride, input, vocal);

    const float loading = LOADING / (float)n;
    ROW scales[SOURCES][FINE_BINS];
    floats_clear((float*)wiener->system, triangle(n) * 2 * FINE_BINS);
    for (size_t s = 0; s < SOURCES; ++s) {
        ComplexRow* covariance = covariances + s * triangle(n);
        learn(covariance, n, wiener->kept[s], cells->sources[s], cells->importance,
              cells->shares[s], scales[s]);
        for (size_t k = 0; k < triangle(n); ++k) {
            row_add_product(wiener->system[k].re, 1.0f, scales[s], covariance[k].re, FINE_BINS);
            row_add_product(wiener->system[k].im, 1.0f, scales[s], covariance[k].im, FINE_BINS);
        }
    }
    for (size_t r = 0; r < n; ++r) {
        row_shift(wiener->system[triangle(r) + r].re, loading, FINE_BINS);
    }
    solve(wiener->system, n, cells->mixture);

    const ComplexRow* solution = cells->mixture;
    for (size_t r = 0; r < n; ++r) {
        ComplexRow sum = {0};
        row_add_product(sum.re, loading, cells->shares[VOICE], solution[r].re, FINE_BINS);
        row_add_product(sum.im, loading, cells->shares[VOICE], solution[r].im, FINE_BINS);
        for (size_t c = 0; c < n; ++c) {
            const ComplexRow* entry = covariances + (c <= r ? triangle(r) + c : triangle(c) + r);
            add_product(&sum, scales[VOICE], &solution[c], entry, c <= r ? PLAIN : CONJUGATE);
        }
        row_follow(vocal + 2 * r * stride, blend, sum.re, FINE_BINS);
        row_follow(vocal + (2 * r + 1) * stride, blend, sum.im, FINE_BINS);
    }
}

void wiener_refine(Wiener* wiener, const Framing* framing, const float* input, float depth,
                   float* vocal)
{
    for (size_t first = 0; first < framing->channels; first += GROUP) {
        const size_t at = first * 2 * framing->stride;
        ComplexRow* covariances = wiener->covariances + first / GROUP * SOURCES * triangle(GROUP);
        refine_group(wiener, covariances, group_size(framing, first), framing->stride, input + at,
                     BLEND * depth, vocal + at);
    }
}
