// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/repeats.h"

#include "pcp/sliding.h"
#include "voice/spectrum.h"

#include <float.h>
#include <stdlib.h>

enum { COLUMNS = 1 + MAX_REPEATS, BLOCKS = 9, TURNS = 3, SWEEPS = 3 };

/// The first bin of each block. Instruments that repeat at different lags share few bands.
static const uint32_t EDGES[BLOCKS + 1] = {0, 16, 32, 48, 64, 96, 128, 192, 256, HISTORY_BINS};

static const float LEAST_MATCH = 0.2f;        ///< Unrelated passages seldom reach it
static const double SAME_LAG_WINDOWS = 0.008; ///< About 0.4 ms
static const uint32_t PAUSE_WINDOWS = 8;      ///< A longer pause is cut out of the history
static const float BLOCK_SECONDS = 0.4f;      ///< Over which a block's rows fade

// Each row is divided by the root of its backing's power plus these.
static const float BAND_FLOOR = 0.3f;   ///< Of the block's mean power
static const float VOICE_WEIGHT = 2.0f; ///< Of the row's voice
static const float LEAST_POWER = 1e-30f;

// The first column's lambda is LAMBDA / sqrt(rows (LEAST_VOICE + the row's voice)).
static const float LAMBDA = 0.7f;
static const float LEAST_VOICE = 0.01f;
static const float NEVER_SPARSE = 1e3f; ///< That of the others, whose voice is out already
static const float STEP = 2.0f;         ///< mu times the RMS norm of the block's columns

static const float RIDGE = 0.05f; ///< Of the repeats' mean power, in the fit of their weights

static const float CHECK_SECONDS = 0.5f; ///< Over which what was predicted is held to what came

/// A block is believed as it comes to predict between two shares of its backing's power. Live is
/// wary, as it misses more of the voice and so has more of it in the history. Studio has most to
/// lose.
static const struct {
    float least_share, enough_share, most;
} CONFIDENCE_CURVES[] = {
    [UNSING_LIVE] = {0.1f, 0.4f, 0.8f},
    [UNSING_BALANCED] = {0.05f, 0.2f, 1.0f},
    [UNSING_STUDIO] = {0.05f, 0.3f, 0.9f},
};

static const float GREATEST_EXCESS = 4.0f; ///< Of the repeats' power over the mixture's

typedef struct {
    RowPcp pcp;
    uint32_t rows;
    float weights[COLUMNS][2]; ///< Of each repeat in the predicted backing, as a complex number
    float sum_power;           ///< A running mean of the square of their weighted sum
    float came_power;          ///< And of the square of what then came
    float agreement;           ///< And of the product of the two
} Block;

/// What a reset puts back.
typedef struct {
    Block blocks[BLOCKS];
    double lags[COLUMNS]; ///< In windows, or 0 for an empty column
    Search search;
    double now;        ///< The present frame's time in the history
    uint64_t expected; ///< The position of the frame that follows it
    uint64_t paused;   ///< Samples of the song that were cut out of the history
    uint32_t frames;
} State;

struct Repeats {
    State state;
    State fresh;
    Arena arena;
    History* history;
    bool fills;
    uint32_t block_count;
    size_t column_floats;
    float* columns; ///< Frames with the history's stride. The first holds their weighted sum
    float* slices;  ///< Scratch, for one of those
    float* twiddles;
    float* probe;
};

Repeats* repeats_new(double rate, uint32_t channels, History* history, bool fills)
{
    Repeats* repeats = calloc(1, sizeof(Repeats));
    if (!repeats) {
        return NULL;
    }
    Arena* arena = &repeats->arena;
    const Framing framing = framing_for(UNSING_BALANCED, rate, channels);
    const uint32_t bins = history_bins(&framing);
    uint32_t b = 0;
    for (; EDGES[b] < bins; ++b) {
        const uint32_t rows = (EDGES[b + 1] < bins ? EDGES[b + 1] : bins) - EDGES[b];
        repeats->fresh.blocks[b].rows = rows;
        rows_init(&repeats->fresh.blocks[b].pcp, rows, COLUMNS, channels, kernels_available(0),
                  arena);
    }
    repeats->block_count = b;
    repeats->state = repeats->fresh;
    repeats->history = history;
    repeats->fills = fills;
    repeats->column_floats = (size_t)2 * channels * bins;
    repeats->columns = arena_cleared(arena, COLUMNS * repeats->column_floats);
    repeats->slices = arena_cleared(arena, repeats->column_floats);
    repeats->twiddles = tubes_twiddles(channels, arena);
    repeats->probe = arena_kept(arena, SEARCH_FLOATS, sizeof(float));
    if (arena->failed) {
        repeats_free(repeats);
        return NULL;
    }
    return repeats;
}

void repeats_free(Repeats* repeats)
{
    if (repeats) {
        arena_destroy(&repeats->arena);
        free(repeats);
    }
}

void repeats_reset(Repeats* repeats)
{
    repeats->state = repeats->fresh;
    arena_clear(&repeats->arena);
    if (repeats->fills) {
        history_reset(repeats->history);
    }
}

/// No frames come in silence, or while the repeats are off. Cutting such a pause out keeps it from
/// pushing the song out of the history.
static void move_to(State* state, const Framing* framing, uint64_t position)
{
    const uint64_t pause =
        (uint64_t)(PAUSE_WINDOWS * framing->window / framing->hop + 1) * framing->hop;
    state->paused += position > state->expected ? (position - state->expected) / pause * pause : 0;
    state->expected = position + framing->hop;
    state->now = (double)(position - state->paused) / framing->window;
}

static float* column_at(const Repeats* repeats, size_t column)
{
    return repeats->columns + column * repeats->column_floats;
}

static size_t count_repeats(const Repeats* repeats)
{
    size_t count = 0;
    for (size_t k = 1; k < COLUMNS; ++k) {
        count += repeats->state.lags[k] != 0.0;
    }
    return count;
}

// Choosing the columns

static void set_lag(Repeats* repeats, size_t column, double lag)
{
    repeats->state.lags[column] = lag;
    floats_clear(column_at(repeats, column), repeats->column_floats);
    for (Block* block = repeats->state.blocks; block < repeats->state.blocks + repeats->block_count;
         ++block) {
        rows_forget_column(&block->pcp, (uint32_t)column);
        block->weights[column][0] = block->weights[column][1] = 0.0f;
    }
}

/// A repeat that is found again keeps its column, and what the solver has learnt of it.
static void adopt(Repeats* repeats, Repeat* found)
{
    const double* lags = repeats->state.lags;
    bool kept[COLUMNS] = {false};
    for (Repeat* repeat = found; repeat < found + MAX_REPEATS; ++repeat) {
        for (size_t k = 1; k < COLUMNS && repeat->match >= LEAST_MATCH; ++k) {
            if (fabs(repeat->lag - lags[k]) < SAME_LAG_WINDOWS) {
                kept[k] = true;
                repeat->match = 0.0f;
            }
        }
    }
    const Repeat* next = found;
    for (size_t k = 1; k < COLUMNS; ++k) {
        while (next < found + MAX_REPEATS && next->match < LEAST_MATCH) {
            ++next;
        }
        if (!kept[k]) {
            set_lag(repeats, k, next < found + MAX_REPEATS ? next++->lag : 0.0);
        }
    }
}

// Predicting

/// sum = the weighted sum of the repeats, in one channel of one block.
VECTORISED static void combine(const Repeats* repeats, const Block* block, size_t at, size_t bins)
{
    float* sum = repeats->columns + at;
    const size_t rows = block->rows;
    floats_clear(sum, rows);
    floats_clear(sum + bins, rows);
    for (size_t k = 1; k < COLUMNS; ++k) {
        const float* x = column_at(repeats, k) + at;
        const float re = block->weights[k][0];
        const float im = block->weights[k][1];
        EACH (i, rows) {
            sum[i] += re * x[i] - im * x[bins + i];
            sum[bins + i] += re * x[bins + i] + im * x[i];
        }
    }
}

/// The gain that the weighted sum should lately have had. Weights that were fitted to chance
/// predict nothing, and are found out here.
static float gain_of(const Block* block)
{
    return clamped(block->agreement / (block->sum_power + FLT_MIN), 0.0f, 1.0f);
}

/// The share of the block's backing that was lately predicted.
static float share_of(const Block* block)
{
    return gain_of(block) * block->agreement / (block->came_power + FLT_MIN);
}

/// How far a block's repeats are believed, by how they were lately borne out. It fades where they
/// are much louder than all that came, as when the band stops or a fader is pulled down.
static float confidence_in(const Block* block, const Framing* framing, const float* cells,
                           const float* power)
{
    const size_t rows = block->rows;
    float came = 0.0f;
    for (size_t at = 0; at < framing->frame_floats; at += framing->stride) {
        came += row_dot(cells + at, cells + at, rows);
    }
    const float least = CONFIDENCE_CURVES[framing->mode].least_share;
    const float borne_out =
        (share_of(block) - least) / (CONFIDENCE_CURVES[framing->mode].enough_share - least);
    const float plausible = GREATEST_EXCESS * came / (row_sum(power, rows) + FLT_MIN);
    return CONFIDENCE_CURVES[framing->mode].most * clamped(borne_out, 0.0f, 1.0f) *
           smaller(plausible, 1.0f);
}

/// power += the mean power of the repeats' differences from the frame `cells`.
VECTORISED static void add_spread(const Repeats* repeats, const Framing* framing,
                                  const float* cells, float* power)
{
    const size_t bins = history_bins(framing);
    const float weight = 1.0f / (float)count_repeats(repeats);
    for (size_t k = 1; k < COLUMNS; ++k) {
        for (size_t row = 0; row < (size_t)2 * framing->channels && repeats->state.lags[k] != 0.0;
             ++row) {
            const float* x = column_at(repeats, k) + row * bins;
            const float* y = cells + row * framing->stride;
            EACH (i, bins) {
                power[i] += weight * (x[i] - y[i]) * (x[i] - y[i]);
            }
        }
    }
}

void repeats_predict(Repeats* repeats, const Framing* framing, const float* frame,
                     uint64_t position, Prediction* predicted)
{
    State* state = &repeats->state;
    move_to(state, framing, position);
    const size_t bins = history_bins(framing);
    if (count_repeats(repeats) == 0) {
        return;
    }
    for (size_t k = 1; k < COLUMNS; ++k) {
        if (state->lags[k] != 0.0) {
            history_recall(repeats->history, framing, state->now - state->lags[k],
                           column_at(repeats, k));
        }
    }
    add_spread(repeats, framing, predicted->cells, predicted->power); // The cells are zeros as yet
    for (size_t b = 0; b < repeats->block_count; ++b) {
        const Block* block = &state->blocks[b];
        const float confidence =
            confidence_in(block, framing, frame + EDGES[b], predicted->power + EDGES[b]);
        row_shift(predicted->confidence + EDGES[b], confidence, block->rows);
        for (size_t c = 0; c < framing->channels; ++c) {
            combine(repeats, block, 2 * c * bins + EDGES[b], bins);
        }
        for (size_t row = 0; row < (size_t)2 * framing->channels; ++row) {
            row_add(predicted->cells + row * framing->stride + EDGES[b],
                    confidence * gain_of(block), repeats->columns + row * bins + EDGES[b],
                    block->rows);
        }
    }
    add_spread(repeats, framing, predicted->cells, predicted->spread);
}

// Learning

/// Short hops take the blocks in turn, so that each block's frames are half a window apart.
static float step_seconds(const Framing* framing)
{
    return framing->hop_seconds * (float)framing->oversampling;
}

/// Writes the gains that bring a block's rows to one level, at which those with voice count for
/// less, and the block's lambda. The cells start at its first bin.
VECTORISED static void weigh_rows(size_t rows, const Framing* framing, float sparsity,
                                  const float* power, const float* vocal, float* gains,
                                  float* lambdas)
{
    ROW voice[HISTORY_BINS];
    floats_clear(voice, rows);
    for (const float* y = vocal; y < vocal + framing->frame_floats; y += framing->stride) {
        row_add_product(voice, 1.0f, y, y, rows);
    }
    const float least = BAND_FLOOR * row_sum(power, rows) / (float)rows + LEAST_POWER;
    const float lambda =
        sparsity * LAMBDA / sqrtf((float)rows * BLOCK_SECONDS / step_seconds(framing));
    EACH (i, rows) {
        const float inverse = 1.0f / (power[i] + least + VOICE_WEIGHT * voice[i]);
        gains[i] = sqrtf(inverse);
        lambdas[i] = lambda / sqrtf(LEAST_VOICE + voice[i] * inverse);
    }
}

/// Moves the weights towards those that best give the first column of the block's low-rank part
/// from the others, in all slices at once: Gauss-Seidel sweeps on the normal equations.
static void fit_weights(Block* block)
{
    Square gram;
    rows_gram(&block->pcp, &gram);
    float ridge = TINY;
    for (size_t k = 1; k < COLUMNS; ++k) {
        ridge += RIDGE * gram.re[k][k] / MAX_REPEATS;
    }
    float(*w)[2] = block->weights;
    for (size_t turn = 0; turn < (size_t)SWEEPS * MAX_REPEATS; ++turn) {
        const size_t k = 1 + turn % MAX_REPEATS;
        float re = gram.re[0][k] - ridge * w[k][0];
        float im = gram.im[0][k] - ridge * w[k][1];
        for (size_t j = 1; j < COLUMNS; ++j) {
            re -= gram.re[j][k] * w[j][0] - gram.im[j][k] * w[j][1];
            im -= gram.re[j][k] * w[j][1] + gram.im[j][k] * w[j][0];
        }
        w[k][0] += re / (gram.re[k][k] + ridge);
        w[k][1] += im / (gram.re[k][k] + ridge);
    }
}

/// Updates the running means of the prediction's power, of the power of X - S, and of their
/// product. They give the prediction's gain and confidence. `slices` is the prediction.
static void check_sum(Block* block, const float* slices, uint32_t count, float share)
{
    const size_t size = (size_t)2 * block->rows;
    block->sum_power *= 1.0f - share;
    block->came_power *= 1.0f - share;
    block->agreement *= 1.0f - share;
    for (uint32_t slice = 0; slice < count; ++slice) {
        const float* sum = slices + slice * size;
        const float* came = rows_cleaned(&block->pcp, slice, 0);
        block->sum_power += share * row_dot(sum, sum, size);
        block->came_power += share * row_dot(came, came, size);
        block->agreement += share * row_dot(sum, came, size);
    }
}

static void solve_block(Repeats* repeats, const Framing* framing, const VoiceControls* controls,
                        size_t b, const float* power, const float* frame, const float* vocal)
{
    Block* block = &repeats->state.blocks[b];
    RowPcp* pcp = &block->pcp;
    const size_t bins = history_bins(framing);
    ROW gains[HISTORY_BINS];
    ROW lambda[HISTORY_BINS];
    weigh_rows(block->rows, framing, controls->sparsity, power + EDGES[b], vocal + EDGES[b], gains,
               lambda);
    const Tubes tubes = {repeats->twiddles, framing->channels, block->rows, gains};
    rows_put(pcp, 0, &tubes, frame + EDGES[b], vocal + EDGES[b], framing->stride, lambda);
    EACH (i, block->rows) {
        lambda[i] = NEVER_SPARSE;
    }
    for (uint32_t k = 1; k < COLUMNS; ++k) {
        rows_put(pcp, k, &tubes, column_at(repeats, k) + EDGES[b], NULL, bins, lambda);
    }

    // Unless whole iterations are asked for, the blocks take turns to be factored anew.
    if (controls->iterations > 0) {
        rows_solve(pcp, controls->iterations, STEP);
    } else if ((repeats->state.frames / framing->oversampling + b) % TURNS == 0) {
        rows_solve(pcp, 1, STEP);
    } else {
        rows_polish(pcp);
    }
    rows_retire(pcp, expf(-step_seconds(framing) / BLOCK_SECONDS));

    tubes_transform(&tubes, repeats->columns + EDGES[b], bins, repeats->slices,
                    (size_t)2 * block->rows);
    check_sum(block, repeats->slices, framing->channels, step_seconds(framing) / CHECK_SECONDS);
    fit_weights(block);
}

void repeats_learn(Repeats* repeats, const Framing* framing, const VoiceControls* controls,
                   const Prediction* predicted, const float* frame, const float* vocal,
                   const float* backing)
{
    State* state = &repeats->state;
    if (count_repeats(repeats) > 0) {
        // The present backing counts too, for where the repeats are silent.
        ROW power[HISTORY_BINS];
        floats_copy(power, predicted->power, history_bins(framing));
        for (const float* y = backing; y < backing + framing->frame_floats; y += framing->stride) {
            row_add_product(power, 1.0f / COLUMNS, y, y, history_bins(framing));
        }
        for (size_t b = state->frames % framing->oversampling; b < repeats->block_count;
             b += framing->oversampling) {
            solve_block(repeats, framing, controls, b, power, frame, vocal);
        }
    }
    if (repeats->fills) {
        history_index(repeats->history, framing, state->now, backing, vocal);
    }
    if (history_search(repeats->history, framing, state->now, &state->search, repeats->probe)) {
        adopt(repeats, state->search.best);
    }
}

void repeats_remember(Repeats* repeats, const Framing* framing, uint64_t position,
                      const float* backing)
{
    State* state = &repeats->state;
    if (repeats->fills && position > state->paused) {
        history_store(repeats->history, framing,
                      (double)(position - state->paused) / framing->window, backing);
    }
    ++state->frames;
}

float repeats_recognition(const Repeats* repeats)
{
    float sum = 0.0f;
    for (size_t b = 0; b < repeats->block_count && count_repeats(repeats) > 0; ++b) {
        sum += share_of(&repeats->state.blocks[b]);
    }
    return smaller(sum / (float)repeats->block_count, 1.0f);
}
