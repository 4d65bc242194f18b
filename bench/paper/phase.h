// SPDX-License-Identifier: GPL-3.0-or-later

/// The paper's simulation: how often PCP recovers two low-rank matrices from sparse noise, when
/// they are embedded in one hypercomplex matrix.

#ifndef UNSING_PAPER_PHASE_H
#define UNSING_PAPER_PHASE_H

#include <stdbool.h>
#include <stdint.h>

enum { PHASE_EMBEDDINGS = 3, PHASE_TOLERANCES = 3, PHASE_MAX_STEPS = 64 };

extern const char* const phase_embeddings[PHASE_EMBEDDINGS];

/// The relative errors under which a recovery counts.
extern const double phase_tolerances[PHASE_TOLERANCES];

typedef struct {
    double success[PHASE_EMBEDDINGS][PHASE_TOLERANCES]; ///< Fractions of the matrices
    double error[PHASE_EMBEDDINGS];                     ///< Their mean relative error
} PhaseCell;

typedef struct {
    uint32_t count;
    double values[PHASE_MAX_STEPS];
} PhaseAxis;

typedef struct {
    uint32_t size; ///< Rows and columns
    uint32_t trials;
    PhaseAxis ranks;
    PhaseAxis sparsities;
    PhaseCell cells[PHASE_MAX_STEPS][PHASE_MAX_STEPS]; ///< By rank, then by sparsity
} PhaseGrid;

/// The seeds depend on the rank and the sparsity alone, so a cell is the same in any grid.
PhaseCell phase_simulate(uint32_t size, uint32_t trials, uint32_t rank, double sparsity);

/// Writes the figure as a PNG. Returns false if it cannot.
bool phase_draw(const PhaseGrid* grid, const char* path);

#endif
