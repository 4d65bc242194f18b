// SPDX-License-Identifier: GPL-3.0-or-later

#include "voice/repeats.h"

#include "pcp/sliding.h"
#include "voice/spectrum.h"

#include <float.h>

enum {
    COLUMNS = 1 + MAX_REPEATS, ///< The present, and then the repeats
    BLOCKS = 9,
    TURNS = 3,  ///< A block's singular vectors are found anew at one solve in this many
    SWEEPS = 3, ///< Gauss-Seidel sweeps in each fit of the weights
};

/// The first bin of each block. A block is a frequency band with its own solver and weights, since
/// the bass and the hi-hats may repeat at different lags.
static const uint32_t EDGES[BLOCKS + 1] = {0, 16, 32, 48, 64, 96, 128, 192, 256, HISTORY_BINS};

static const double SAME_LAG_WINDOWS = 0.008; ///< Lags within about 0.4 ms are one repeat
static const uint32_t PAUSE_WINDOWS = 8;      ///< A longer pause is cut out of the history
static const float SONG_SECONDS = 10.0f;      ///< For Prediction's song_voice_match

// Each row is divided by the square root of the sum of its backing's power and these three terms,
// so that neither a nearly silent cell nor one full of voice can dominate the fit.
static const float BAND_FLOOR = 0.3f;   ///< Times the block's mean power
static const float VOICE_WEIGHT = 2.0f; ///< Times the power of the row's vocal
static const float LEAST_POWER = 1e-30f;

/// In the present column, lambda is divided by sqrt(1 + the voice's share of the row / this).
static const float LEAST_VOICE = 0.01f;

/// The lambda of repeats that were stored without their voice. It is so high that their S stays 0.
static const float NEVER_SPARSE = 1e3f;

/// The repeats_recognition() from which the song counts as recognised. Without `first_match`, the
/// chance matches in played music would keep the solver busy for nothing.
static const float RECOGNISED = 0.05f;

/// The search's effort while it finds nothing. It is then most of what the repeats cost.
static const float IDLE_EFFORT = 0.35f;

static const float RIDGE = 0.05f; ///< Regularises the fit; times the repeats' mean power

/// What differs between a history of the backing and one of the mixture.
typedef struct {
    float least_match;   ///< A repeat with a lower `match` is not used
    float first_match;   ///< While nothing is recognised, none is used unless the best has this
    float block_seconds; ///< The time constant with which a block's old rows fade
    float check_seconds; ///< The time constant of the means in check_sum()
    float own_power;     ///< A row's power is the repeats' mean plus this times the present frame's
    float lambda;        ///< Times 1 / sqrt(rows), for a cell with no voice
    float step;          ///< mu times the RMS norm of the block's columns
} Tuning;

static const Tuning OF_BACKING = {0.1f, 0.2f, 0.3f, 0.5f, 1.0f / COLUMNS, 7.0f, 2.0f};
static const Tuning OF_MIXTURE = {0.1f, 0.1f, 0.2f, 1.5f, 0.5f, 2.0f, 1.0f};

typedef struct {
    RowPcp pcp;
    uint32_t rows;
    float weights[COLUMNS][2]; ///< Of each repeat in the prediction, as a complex number
    float sum_power;           ///< Running mean of the power of the repeats' weighted sum
    float came_power;          ///< Running mean of the power of the present column
    float agreement;           ///< Running mean of the dot product of those two signals
} Block;

/// All that repeats_reset() restores, by copying `fresh`.
typedef struct {
    Block blocks[BLOCKS];
    double lags[COLUMNS]; ///< In windows, or 0 for an empty column
    Search search;
    double now;        ///< The present frame's time in the history
    uint64_t expected; ///< The position of the frame that follows it
    uint64_t paused;   ///< Samples of the song that were cut out of the history
    uint32_t frames;
    float voice_seconds; ///< Seconds of singing in the mean `song_voice_match` so far
    bool holds_mixture;  ///< The history has had frames with their voice in
    Prediction prediction;
} State;

struct Repeats {
    State state;
    State fresh;
    Arena arena; ///< Holds this struct too, which needs its alignment
    History* history;
    bool fills;
    uint32_t block_count;
    size_t column_floats;
    float* columns; ///< Frames with the history's stride: the prediction, and then each repeat
    float* slices;  ///< Scratch frames of the same size
    float* backing;
    float* twiddles;
    float* probe;
};

Repeats* repeats_new(double rate, uint32_t channels, History* history, bool fills)
{
    Arena own = {0};
    Repeats* repeats = arena_kept(&own, 1, sizeof(Repeats));
    if (!repeats) {
        return NULL;
    }
    repeats->arena = own;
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
    repeats->history = history;
    repeats->fills = fills;
    repeats->column_floats = (size_t)2 * channels * bins;
    repeats->columns = arena_cleared(arena, COLUMNS * repeats->column_floats);
    repeats->slices = arena_cleared(arena, repeats->column_floats);
    repeats->backing = arena_cleared(arena, repeats->column_floats);
    repeats->fresh.prediction.cells = repeats->columns;
    repeats->state = repeats->fresh;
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
        Arena own = repeats->arena;
        arena_destroy(&own);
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

/// Sets `now` from the frame's position. No frames come in silence, or while the repeats are off.
/// Such a pause is left out of the history's time, or it would push the song out of the ring.
static void move_to(State* state, const Framing* framing, uint64_t position)
{
    const uint64_t pause =
        (uint64_t)(PAUSE_WINDOWS * framing->window / framing->hop + 1) * framing->hop;
    if (position >= state->expected + pause) {
        state->paused += (position - state->expected) / pause * pause;
        for (size_t b = 0; b < BLOCKS; ++b) {
            state->blocks[b].agreement = 0.0f; // Lags that reach across the cut are now wrong
        }
    }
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

/// Takes the result of a search. A repeat that is found again keeps its column, and what the solver
/// has learnt of it.
static void adopt(Repeats* repeats, Repeat* found, float least_match)
{
    float count = 0.0f;
    float voice_match = 0.0f;
    for (const Repeat* repeat = found; repeat < found + MAX_REPEATS && repeat->match >= least_match;
         ++repeat) {
        voice_match += (repeat->voice_match - voice_match) / ++count;
    }
    repeats->state.prediction.voice_match = voice_match;

    const double* lags = repeats->state.lags;
    bool kept[COLUMNS] = {false};
    for (Repeat* repeat = found; repeat < found + MAX_REPEATS; ++repeat) {
        for (size_t k = 1; k < COLUMNS && repeat->match >= least_match; ++k) {
            if (fabs(repeat->lag - lags[k]) < SAME_LAG_WINDOWS) {
                kept[k] = true;
                repeat->match = 0.0f;
            }
        }
    }
    const Repeat* next = found;
    for (size_t k = 1; k < COLUMNS; ++k) {
        while (next < found + MAX_REPEATS && next->match < least_match) {
            ++next;
        }
        if (!kept[k]) {
            set_lag(repeats, k, next < found + MAX_REPEATS ? next++->lag : 0.0);
        }
    }
}

// The weights

/// sum += weight * x, for a complex weight, on `rows` real parts and their imaginary parts `stride`
/// later.
INLINE void add_weighted(float* sum, const float weight[2], const float* x, size_t rows,
                         size_t stride)
{
    const float re = weight[0];
    const float im = weight[1];
    EACH (i, rows) {
        sum[i] += re * x[i] - im * x[stride + i];
        sum[stride + i] += re * x[stride + i] + im * x[i];
    }
}

/// Ridge regression of the present column of X - S on the repeats' columns, over all slices. It
/// runs Gauss-Seidel sweeps on the normal equations, starting from the last weights.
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

/// Writes the weighted sum of the repeats' columns to `slices`, in the rows that were last solved.
VECTORISED static void sum_columns(const Block* block, RowsPart part, uint32_t count, float* slices)
{
    const size_t size = (size_t)2 * block->rows;
    floats_clear(slices, count * size);
    for (uint32_t slice = 0; slice < count; ++slice) {
        for (uint32_t k = 1; k < COLUMNS; ++k) {
            add_weighted(slices + slice * size, block->weights[k],
                         rows_column(&block->pcp, part, slice, k), block->rows, block->rows);
        }
    }
}

/// Updates the running means of the prediction's power, of the power of the present column, and of
/// their product. They give the prediction's gain and confidence. `slices` is the prediction.
static void check_sum(Block* block, RowsPart part, const float* slices, uint32_t count, float share)
{
    const size_t size = (size_t)2 * block->rows;
    block->sum_power *= 1.0f - share;
    block->came_power *= 1.0f - share;
    block->agreement *= 1.0f - share;
    for (uint32_t slice = 0; slice < count; ++slice) {
        const float* sum = slices + slice * size;
        const float* came = rows_column(&block->pcp, part, slice, 0);
        block->sum_power += share * row_dot(sum, sum, size);
        block->came_power += share * row_dot(came, came, size);
        block->agreement += share * row_dot(sum, came, size);
    }
}

/// The least-squares gain, from 0 to 1, of the weighted sum against the present column. It is
/// measured on frames that the weights were not yet fitted to, so overfitted weights get about 0.
static float gain_of(const Block* block)
{
    return clamped(block->agreement / (block->sum_power + FLT_MIN), 0.0f, 1.0f);
}

/// The share of the block's backing that was lately predicted.
static float confidence_of(const Block* block)
{
    return gain_of(block) * block->agreement / (block->came_power + FLT_MIN);
}

// The solver

/// One frame's work for the solver.
typedef struct {
    const Framing* framing;
    const VoiceControls* controls;
    const Tuning* tuning;
    const float* frame;
    const float* vocal;      ///< A guess at the frame's sparse part, or NULL
    float seconds;           ///< From one solve of a block to the next
    ROW power[HISTORY_BINS]; ///< The backing's, in each bin
    ROW gains[HISTORY_BINS]; ///< What each row of the current block is scaled by
} Solve;

/// Gives block `b` its newest rows: its bins of the present frame and of each repeat. Returns the
/// transform and the gains that were applied to them, for tubes_restore().
VECTORISED static Tubes put_rows(Repeats* repeats, Solve* solve, size_t b)
{
    const Framing* framing = solve->framing;
    Block* block = &repeats->state.blocks[b];
    const size_t rows = block->rows;
    const float* vocal = solve->vocal ? solve->vocal + EDGES[b] : NULL;
    const float* power = solve->power + EDGES[b];
    ROW voice[HISTORY_BINS];
    floats_clear(voice, rows);
    for (size_t at = 0; vocal && at < framing->frame_floats; at += framing->stride) {
        row_add_product(voice, 1.0f, vocal + at, vocal + at, rows);
    }
    const float least = BAND_FLOOR * row_sum(power, rows) / (float)rows + LEAST_POWER;
    const float all_rows = (float)rows * solve->tuning->block_seconds / solve->seconds;
    const float lambda = solve->controls->sparsity * solve->tuning->lambda / sqrtf(all_rows);
    const float lambda_of_repeats = vocal ? NEVER_SPARSE : lambda;
    ROW present[HISTORY_BINS];
    ROW others[HISTORY_BINS];
    EACH (i, rows) {
        const float inverse = 1.0f / (power[i] + least + VOICE_WEIGHT * voice[i]);
        solve->gains[i] = sqrtf(inverse);
        present[i] = lambda / sqrtf(1.0f + voice[i] * inverse / LEAST_VOICE);
        others[i] = lambda_of_repeats;
    }
    const Tubes tubes = {repeats->twiddles, framing->channels, rows, solve->gains};
    rows_put(&block->pcp, 0, &tubes, solve->frame + EDGES[b], vocal, framing->stride, present);
    for (uint32_t k = 1; k < COLUMNS; ++k) {
        rows_put(&block->pcp, k, &tubes, column_at(repeats, k) + EDGES[b], NULL,
                 history_bins(framing), others);
    }
    return tubes;
}

/// Runs PCP on the rows from put_rows(). Then scores the old weights on those rows, as X or as
/// X - S according to `part`, and fits new weights.
static void solve_block(Repeats* repeats, const Solve* solve, size_t b, RowsPart part)
{
    Block* block = &repeats->state.blocks[b];
    const Tuning* tuning = solve->tuning;
    const uint32_t channels = solve->framing->channels;
    const uint32_t solves =
        repeats->state.frames / (solve->vocal ? solve->framing->oversampling : 1);
    if (solve->controls->iterations > 0) {
        rows_solve(&block->pcp, solve->controls->iterations, tuning->step);
    } else {
        if ((solves + b) % TURNS == 0) {
            rows_solve(&block->pcp, 1, tuning->step);
        } else {
            rows_polish(&block->pcp);
        }
        if (!solve->vocal) {
            rows_polish(&block->pcp); // One more iteration, since S had no warm start
        }
    }
    rows_retire(&block->pcp, expf(-solve->seconds / tuning->block_seconds));
    sum_columns(block, part, channels, repeats->slices);
    check_sum(block, part, repeats->slices, channels, solve->seconds / tuning->check_seconds);
    fit_weights(block);
}

// The prediction

/// power += weight * the power of `frame` in each of the history's bins.
static void add_power(float* power, const Framing* framing, float weight, const float* frame,
                      size_t stride)
{
    for (size_t row = 0; row < (size_t)2 * framing->channels; ++row) {
        row_add_product(power, weight, frame + row * stride, frame + row * stride,
                        history_bins(framing));
    }
}

/// Reads each repeat of the frame at `position` from the history into its column, and finds their
/// mean power. Returns false if there are no repeats.
static bool recall(Repeats* repeats, const Framing* framing, uint64_t position)
{
    State* state = &repeats->state;
    const size_t count = count_repeats(repeats);
    move_to(state, framing, position);
    floats_clear(state->prediction.power, HISTORY_BINS);
    for (size_t k = 1; k < COLUMNS; ++k) {
        if (state->lags[k] != 0.0) {
            history_recall(repeats->history, framing, state->now - state->lags[k],
                           column_at(repeats, k));
            add_power(state->prediction.power, framing, 1.0f / (float)count, column_at(repeats, k),
                      history_bins(framing));
        }
    }
    return count > 0;
}

/// Writes the weighted sum of the repeats to the prediction's cells, at each block's gain.
VECTORISED static void sum_repeats(Repeats* repeats, const Framing* framing)
{
    const size_t bins = history_bins(framing);
    floats_clear(repeats->columns, repeats->column_floats);
    for (size_t k = 1; k < COLUMNS; ++k) {
        for (size_t b = 0; b < repeats->block_count && repeats->state.lags[k] != 0.0; ++b) {
            const Block* block = &repeats->state.blocks[b];
            const float weight[2] = {gain_of(block) * block->weights[k][0],
                                     gain_of(block) * block->weights[k][1]};
            for (size_t at = EDGES[b]; at < repeats->column_floats; at += 2 * bins) {
                add_weighted(repeats->columns + at, weight, column_at(repeats, k) + at, block->rows,
                             bins);
            }
        }
    }
}

/// Fills in the prediction's `confidence` and `spread`, once its cells are written.
VECTORISED static const Prediction* finish_prediction(Repeats* repeats, const Framing* framing)
{
    Prediction* prediction = &repeats->state.prediction;
    const size_t bins = history_bins(framing);
    for (size_t b = 0; b < repeats->block_count; ++b) {
        const Block* block = &repeats->state.blocks[b];
        const float confidence = confidence_of(block);
        EACH (i, block->rows) {
            prediction->confidence[EDGES[b] + i] = confidence;
        }
    }
    const float weight = 1.0f / (float)count_repeats(repeats);
    floats_clear(prediction->spread, bins);
    for (size_t k = 1; k < COLUMNS; ++k) {
        for (size_t at = 0; at < repeats->column_floats && repeats->state.lags[k] != 0.0;
             at += bins) {
            const float* x = column_at(repeats, k) + at;
            const float* y = prediction->cells + at;
            EACH (i, bins) {
                prediction->spread[i] += weight * (x[i] - y[i]) * (x[i] - y[i]);
            }
        }
    }
    return prediction;
}

void prediction_subtract(const Prediction* prediction, const Framing* framing, const float* gains,
                         const float* frame, float* residual)
{
    const size_t bins = history_bins(framing);
    floats_copy(residual, frame, framing->frame_floats);
    for (size_t row = 0; row < (size_t)2 * framing->channels; ++row) {
        row_add_product(residual + row * framing->stride, -1.0f, gains,
                        prediction->cells + row * bins, bins);
    }
}

// A frame

/// Adds the frame `kept` to the history, and takes the search a step further.
static void remember(Repeats* repeats, const Solve* solve, const float* kept, size_t stride,
                     const float* shares)
{
    State* state = &repeats->state;
    Search* search = &state->search;
    if (repeats->fills) {
        history_store(repeats->history, solve->framing, state->now, kept, stride);
        history_index(repeats->history, solve->framing, state->now, kept, stride, solve->frame,
                      shares);
    }
    const float effort = count_repeats(repeats) > 0 ? 1.0f : IDLE_EFFORT;
    if (history_search(repeats->history, solve->framing, state->now, effort, search,
                       repeats->probe)) {
        state->prediction.passage_voice_match = search->voice_match;
        // Each search counts by its seconds of singing. The mean starts as if it had already seen
        // one second with a match of 0.
        const float seconds =
            search->voice * clamped(search->seconds, SHORTEST_SEARCH_SECONDS, 1.0f);
        float* mean = &state->prediction.song_voice_match;
        state->voice_seconds = smaller(state->voice_seconds + seconds, SONG_SECONDS);
        *mean += seconds / (state->voice_seconds + 1.0f) * (search->voice_match - *mean);
        const bool goes_on = search->best[0].match >= solve->tuning->first_match ||
                             repeats_recognition(repeats) >= RECOGNISED;
        adopt(repeats, search->best, goes_on ? solve->tuning->least_match : FLT_MAX);
    }
    ++state->frames;
}

const Prediction* repeats_predict(Repeats* repeats, const Framing* framing, uint64_t position)
{
    if (repeats->state.holds_mixture) {
        repeats_reset(repeats); // Or the voice of an earlier verse would be predicted as backing
    }
    if (!recall(repeats, framing, position)) {
        return NULL;
    }
    sum_repeats(repeats, framing);
    return finish_prediction(repeats, framing);
}

void repeats_learn(Repeats* repeats, const Framing* framing, const VoiceControls* controls,
                   const float* frame, const float* vocal, const float* shares)
{
    const State* state = &repeats->state;
    const size_t bins = history_bins(framing);
    for (size_t row = 0; row < (size_t)2 * framing->channels; ++row) {
        row_subtract(repeats->backing + row * bins, frame + row * framing->stride,
                     vocal + row * framing->stride, bins);
    }
    // With Live's short hop, a frame solves only one block in `oversampling`, in rotation. The
    // frames that a block sees are then about half a window apart, as in the other modes.
    const uint32_t turns = framing->oversampling;
    Solve solve = {framing, controls, &OF_BACKING,
                   frame,   vocal,    .seconds = framing->hop_seconds * (float)turns};
    if (count_repeats(repeats) > 0) {
        floats_copy(solve.power, state->prediction.power, bins);
        add_power(solve.power, framing, OF_BACKING.own_power, repeats->backing, bins);
        for (size_t b = state->frames % turns; b < repeats->block_count; b += turns) {
            put_rows(repeats, &solve, b);
            solve_block(repeats, &solve, b, ROWS_CLEANED);
        }
    }
    remember(repeats, &solve, repeats->backing, bins, shares);
}

const Prediction* repeats_explain(Repeats* repeats, const Framing* framing,
                                  const VoiceControls* controls, const float* frame,
                                  uint64_t position, const float* shares)
{
    const Prediction* prediction = NULL;
    const size_t bins = history_bins(framing);
    Solve solve = {framing, controls, &OF_MIXTURE, frame, .seconds = framing->hop_seconds};
    if (recall(repeats, framing, position)) {
        floats_copy(solve.power, repeats->state.prediction.power, bins);
        add_power(solve.power, framing, OF_MIXTURE.own_power, frame, framing->stride);
        for (size_t b = 0; b < repeats->block_count; ++b) {
            const Block* block = &repeats->state.blocks[b];
            const Tubes tubes = put_rows(repeats, &solve, b);
            // Score the weights on X, not on X - S: removing S makes even unrelated columns look
            // alike, which would inflate the confidence.
            solve_block(repeats, &solve, b, ROWS_AS_PUT);
            sum_columns(block, ROWS_CLEANED, framing->channels, repeats->slices);
            tubes_restore(&tubes, repeats->slices, (size_t)2 * block->rows,
                          repeats->columns + EDGES[b], bins);
        }
        prediction = finish_prediction(repeats, framing);
    }
    repeats->state.holds_mixture = true;
    remember(repeats, &solve, frame, framing->stride, shares);
    return prediction;
}

float repeats_recognition(const Repeats* repeats)
{
    float sum = 0.0f;
    for (size_t b = 0; b < repeats->block_count && count_repeats(repeats) > 0; ++b) {
        sum += confidence_of(&repeats->state.blocks[b]);
    }
    return smaller(sum / (float)repeats->block_count, 1.0f);
}
