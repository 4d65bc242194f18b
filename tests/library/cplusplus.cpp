// SPDX-License-Identifier: GPL-3.0-or-later

// Both headers from C++, where a coefficient is a std::complex.

#include <unsing.h>
#include <unsing_algebra.h>

#include <iostream>

int main()
{
    const UnsingComplex p[] = {{1, 2}, {3, 4}};
    UnsingComplex square[2];
    const UnsingStatus status = unsing_number_multiply(unsing_circulant(2), p, p, square);
    std::cout << square[0] << square[1] << unsing_control_info(UNSING_MODE)->symbol;
    return status;
}
