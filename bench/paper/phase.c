// SPDX-License-Identifier: GPL-3.0-or-later

// Runs the simulation on a grid, prints each cell's mean errors, and draws the figure.

#include "phase.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_SIZE = 4000, MAX_TRIALS = 1000 };

// Reads numbers from `low` to `high`, with commas between them.
static bool parse_axis(const char* text, double low, double high, bool whole, PhaseAxis* axis)
{
    char* end = NULL;
    do {
        const double value = strtod(text, &end);
        if (end == text || !(value >= low && value <= high) || (whole && value != floor(value)) ||
            axis->count == PHASE_MAX_STEPS) {
            return false;
        }
        axis->values[axis->count++] = value;
        text = end + 1;
    } while (*end == ',');
    return *end == '\0';
}

static bool parse_count(const char* text, double high, uint32_t* count)
{
    PhaseAxis axis = {0};
    const bool valid = parse_axis(text, 1.0, high, true, &axis) && axis.count == 1;
    *count = (uint32_t)axis.values[0];
    return valid;
}

static void simulate(PhaseGrid* grid)
{
    printf("Mean relative error of the low-rank part\nrank sparsity %18s %18s %18s\n",
           phase_embeddings[0], phase_embeddings[1], phase_embeddings[2]);
    for (uint32_t r = 0; r < grid->ranks.count; ++r) {
        for (uint32_t s = 0; s < grid->sparsities.count; ++s) {
            const uint32_t rank = (uint32_t)grid->ranks.values[r];
            const double sparsity = grid->sparsities.values[s];
            grid->cells[r][s] = phase_simulate(grid->size, grid->trials, rank, sparsity);
            const double* error = grid->cells[r][s].error;
            printf("%4u %8g %18.2g %18.2g %18.2g\n", rank, sparsity, error[0], error[1], error[2]);
            fflush(stdout);
        }
    }
}

int main(int argc, char** argv)
{
    static PhaseGrid grid;
    if (argc != 6 || !parse_count(argv[2], MAX_SIZE, &grid.size) ||
        !parse_count(argv[3], MAX_TRIALS, &grid.trials) ||
        !parse_axis(argv[4], 1.0, grid.size, true, &grid.ranks) ||
        !parse_axis(argv[5], 0.0, 1.0, false, &grid.sparsities)) {
        fprintf(stderr, "usage: phase FIGURE.png SIZE TRIALS RANK,... SPARSITY,...\n"
                        "Ranks are from 1 to SIZE, and sparsities from 0 to 1.\n");
        return EXIT_FAILURE;
    }
    simulate(&grid);
    if (!phase_draw(&grid, argv[1])) {
        fprintf(stderr, "phase: cannot write %s\n", argv[1]);
        return EXIT_FAILURE;
    }
    printf("The figure is in %s\n", argv[1]);
    return EXIT_SUCCESS;
}
