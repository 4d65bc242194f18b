// SPDX-License-Identifier: GPL-3.0-or-later

/// The unitary Fourier transform along tubes, in which an algebra's matrices multiply slice by
/// slice. Any thread.

#ifndef UNSING_ALGEBRA_TRANSFORM_H
#define UNSING_ALGEBRA_TRANSFORM_H

#include "unsing_algebra.h"

/// In place, times `scale`. `real` says that the result is known to have real coefficients.
UnsingStatus transform_inverse(UnsingMatrix* matrix, double scale, bool real);

/// Makes the transform of `matrix` / `scale`. If that is real, the slices mirror each other
/// exactly. The caller frees `slices`, which a failure leaves empty.
UnsingStatus transform_forward(const UnsingMatrix* matrix, double scale, UnsingMatrix* slices);

/// Sets the later slice of each mirrored pair to the conjugate of the earlier one, and makes the
/// slices that are their own mirror real.
void transform_mirror(UnsingMatrix* slices);

#endif
