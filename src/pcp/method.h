// SPDX-License-Identifier: GPL-3.0-or-later

/// Separation as the paper does it: PCP to convergence on the spectrogram, whose sparse part is the
/// vocal. Long input is solved in overlapping segments of 30 s, in constant memory.
///
/// Audio is planar float, and a frame is one sample of every channel. Output has no delay, and in
/// the end the input's length. One thread at a time; a call that solves takes many seconds.
///
///     for each block of input, until all of it is taken:
///         method_push(), then method_pull() until it gives 0
///     method_finish(), then method_pull() until it gives 0

#ifndef UNSING_PCP_METHOD_H
#define UNSING_PCP_METHOD_H

#include "base/fft.h"
#include "unsing_algebra.h"

typedef struct {
    UnsingPcpMethod method;
    double rate;       ///< Hz, within the limits in unsing.h
    uint32_t channels; ///< Within the limits in unsing.h; exactly 2 for quaternions
    double sparsity;   ///< A positive factor on the paper's lambda; 1 leaves it as it is
    double segment;    ///< Seconds, from 1 to 600, or 0 for the paper's 30
    bool full_svd;     ///< As in UnsingPcpOptions

    /// NULL, or asked between iterations. False makes the call return UNSING_NOT_CONVERGED.
    bool (*proceed)(void* context, uint32_t iterations, double residual);
    void* context;
} MethodConfig;

typedef struct MethodStream MethodStream;

/// The caller owns `*stream`, which is NULL on failure. UNSING_BAD_CHANNELS also stands for
/// quaternions with anything but stereo.
UnsingStatus method_new(const MethodConfig* config, MethodStream** stream);

/// NULL is allowed.
void method_free(MethodStream* stream);

/// Takes up to `frames` frames, and says in `*taken` how many: none while output waits to be
/// pulled. NaN and infinity give UNSING_NOT_FINITE. After a failure, only method_free() is of use.
UnsingStatus method_push(MethodStream* stream, const float* const* input, uint32_t frames,
                         uint32_t* taken);

/// Ends the input and solves what is left. All earlier output must have been pulled.
UnsingStatus method_finish(MethodStream* stream);

/// Writes up to `frames` frames of the input and of its vocal, in step, and returns how many.
uint32_t method_pull(MethodStream* stream, float* const* mix, float* const* vocal, uint32_t frames);

/// The solver's iterations so far, over all segments.
uint64_t method_iterations(const MethodStream* stream);

/// The paper's STFT: a 64 ms Hann window with 75 % overlap, up to 11 025 Hz.
typedef struct {
    Fft fft;
    uint32_t hop;     ///< Samples
    uint32_t bins;    ///< Rows of a spectrogram
    float* analysis;  ///< A window of `fft.size` samples
    float* synthesis; ///< The window that undoes it
} MethodStft;

/// `rate` is in Hz. Sets `arena->failed` when short of memory. Destroy its `fft` either way.
void method_stft_init(MethodStft* stft, double rate, Arena* arena);

#endif
