// SPDX-License-Identifier: GPL-3.0-or-later

/// Unsing's streaming engine: splits music into a vocal bus and a backing bus as it plays.
///
/// Instances are independent. Calls on one instance must not overlap, but may come from any
/// thread. Audio is planar float, and a frame is one sample of every channel.

#ifndef UNSING_H
#define UNSING_H

#include "unsing_status.h"

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    UNSING_MIN_RATE = 8000,   ///< Hz
    UNSING_MAX_RATE = 384000, ///< Hz
    UNSING_MAX_CHANNELS = 64,
};

typedef enum { UNSING_LIVE, UNSING_BALANCED, UNSING_STUDIO } UnsingMode;

typedef enum {
    UNSING_RENDER_AUTO,      ///< As REAL_TIME on a thread with a real-time policy, else OFFLINE
    UNSING_RENDER_REAL_TIME, ///< Never wait, unless UNSING_FREEWHEEL is set
    UNSING_RENDER_OFFLINE,   ///< Always wait, so that the load never changes the output
} UnsingRender;

typedef enum {
    UNSING_TARGET_VOICE,      ///< Singing and speech
    UNSING_TARGET_FOREGROUND, ///< Whatever stands out from a steady background, by the solver alone
} UnsingTarget;

typedef enum {
    UNSING_HARMONIES_REMOVE, ///< Every voice goes to the vocal bus
    UNSING_HARMONIES_KEEP,   ///< Only the lead does, as far as its place tells it from the others
} UnsingHarmonies;

typedef enum {
    UNSING_LIVE_DELAY_NORMAL, ///< Each frame waits for its own mask
    UNSING_LIVE_DELAY_SHORT,  ///< At most 2 ms, through a causal filter, and without the repeats
    UNSING_LIVE_DELAY_NONE,   ///< 0 frames, likewise
} UnsingLiveDelay;

typedef enum {
    UNSING_SCENE_MUSIC,  ///< Singers and speakers, over a band
    UNSING_SCENE_SPEECH, ///< People who speak in the foreground, over any other sound
} UnsingScene;

/// Controls are only ever appended.
typedef enum {
    UNSING_BACKING_GAIN, ///< dB of backing on the first bus; the minimum is off
    UNSING_VOCAL_GAIN,   ///< dB of vocal on the first bus; the minimum is off
    UNSING_MODE,         ///< An UnsingMode
    UNSING_STRENGTH,     ///< %; 50 is the most faithful split, more takes more from the backing
    UNSING_LOW_CUT,      ///< Hz; the lower edge of the vocal band
    UNSING_HIGH_CUT,     ///< Hz; the upper edge of the vocal band
    UNSING_SPARSITY,     ///< A factor on the solver's lambda
    UNSING_ITERATIONS,   ///< Solver iterations per block; 0 is automatic
    UNSING_RENDER,       ///< An UnsingRender
    UNSING_ENABLED,      ///< 0 sends the delayed input to the first bus, and silence to the second
    UNSING_FREEWHEEL,    ///< 1 while the host says that it renders offline
    UNSING_FOCUS,        ///< %; how much to trust where the voice sits among the channels
    UNSING_TARGET,       ///< An UnsingTarget: what goes to the vocal bus
    UNSING_HOST_PERIOD,  ///< Frames; unless 0, overrules the period of an engine with a worker
    UNSING_REPEATS,    ///< 1 remembers the song, and subtracts the backing that it has heard before
    UNSING_HARMONIES,  ///< An UnsingHarmonies: whether other voices stay in the backing
    UNSING_LIVE_DELAY, ///< An UnsingLiveDelay; it acts only in UNSING_LIVE
    UNSING_SCENE,      ///< An UnsingScene: what the voice is heard against
} UnsingControl;

typedef struct {
    const char* symbol; ///< Also the plugin's port symbol
    float minimum;
    float maximum;
    float initial;
    bool whole; ///< Values are rounded to whole numbers
} UnsingControlInfo;

typedef struct {
    double rate;       ///< Hz
    uint32_t channels; ///< 1 to UNSING_MAX_CHANNELS
    uint32_t period;   ///< Frames in a usual unsing_process() call when live, or 0 if not known
    int32_t priority;  ///< The audio thread's real-time priority until its first call, or 0
    bool offline;      ///< Start no worker and solve inside unsing_process(), as for files
} UnsingConfig;

typedef struct UnsingEngine UnsingEngine;

/// The range and default of a control, in static storage, or NULL if there is no such control.
UNSING_API UNSING_REALTIME const UnsingControlInfo* unsing_control_info(UnsingControl control);

/// Makes an engine with default controls. The caller owns `*engine`, which is NULL on failure.
UNSING_API UnsingStatus unsing_new(const UnsingConfig* config, UnsingEngine** engine);

/// Ends the worker and frees the engine. NULL is allowed.
UNSING_API void unsing_free(UnsingEngine* engine);

/// Forgets all audio and the song's repeats, as if the engine were new. The controls stay.
/// A new engine waits for its first sound, so silence before a song does not change the split.
UNSING_API UNSING_REALTIME void unsing_reset(UnsingEngine* engine);

/// Sets a control, clamped to its range; NaN gives the default. What is set before the first
/// frame holds from that frame on, and later changes are smoothed.
UNSING_API UNSING_REALTIME void unsing_set(UnsingEngine* engine, UnsingControl control,
                                           float value);

/// Replaces the period of UnsingConfig, from the next unsing_process() that may not wait, and so
/// never in a render. If the latency changes then, the output crossfades to it. With the Live
/// delays Short and None it sets how old a filter is when it plays, and so changes the sound
/// instead.
UNSING_API UNSING_REALTIME void unsing_set_period(UnsingEngine* engine, uint32_t period);

/// Says where a program's transport is at the next frame to be processed, and whether it rolls.
/// Call it before each block, or only when the transport starts, stops or jumps. `frame` may have
/// any origin. The engine then forgets what it has heard when an export begins, or when playback
/// resumes after a silent pause, but never at a loop or a seek. docs/library.md has the rules.
UNSING_API UNSING_REALTIME void unsing_set_transport(UnsingEngine* engine, int64_t frame,
                                                     bool rolling);

/// Separates `frames` frames. Each argument has one buffer per channel, and any of the buffers
/// may be the same. At the default gains, backing + vocal is the input, unsing_latency() ago.
/// `vocal` may be NULL. It solves, or waits for the worker, only as UNSING_RENDER allows.
UNSING_API UNSING_REALTIME void unsing_process(UnsingEngine* engine, const float* const* input,
                                               float* const* backing, float* const* vocal,
                                               uint32_t frames);

/// The largest magnitude on each bus, over all its channels.
typedef struct {
    float backing;
    float vocal;
} UnsingPeaks;

/// Like unsing_process(), and raises `peaks`, unless it is NULL, to those of the output.
UNSING_API UNSING_REALTIME void unsing_process_metered(UnsingEngine* engine,
                                                       const float* const* input,
                                                       float* const* backing, float* const* vocal,
                                                       uint32_t frames, UnsingPeaks* peaks);

/// The delay from input to output with the controls that are set, in frames.
UNSING_API UNSING_REALTIME uint32_t unsing_latency(const UnsingEngine* engine);

/// How many blocks missed their deadline since the last reset.
UNSING_API UNSING_REALTIME uint64_t unsing_late(const UnsingEngine* engine);

/// The solver's recent share of one core, in %.
UNSING_API UNSING_REALTIME float unsing_load(const UnsingEngine* engine);

/// How much of the backing is being predicted from the song's repeats, from 0 to 1.
UNSING_API UNSING_REALTIME float unsing_recognition(const UnsingEngine* engine);

/// Lets an offline engine use the repeats that are yet to come, at twice the cost. Set its
/// controls, call this once before its first frame, and then change none of them.
///
/// `*first_pass` is a second engine, which the first owns, resets and frees. Give it the same input
/// with unsing_process(), but earlier by up to `*lead` frames, and ignore its output.
UNSING_API UnsingStatus unsing_add_first_pass(UnsingEngine* engine, UnsingEngine** first_pass,
                                              uint32_t* lead);

/// Another name for unsing_add_first_pass().
UNSING_API UnsingStatus unsing_add_scout(UnsingEngine* engine, UnsingEngine** first_pass,
                                         uint32_t* lead);

enum {
    UNSING_PICTURE_BANDS = 256,     ///< Evenly spaced in log frequency
    UNSING_PICTURE_LOW_HZ = 40,     ///< The lower edge of the first band
    UNSING_PICTURE_HIGH_HZ = 20000, ///< The upper edge of the last band
};

/// One column of a spectrogram of the split: power per band, where a full-scale sine is 1.
typedef struct {
    float vocal[UNSING_PICTURE_BANDS];
    float backing[UNSING_PICTURE_BANDS];
} UnsingPicture;

/// Draws the split of what was last played. It costs nothing unless it is called.
UNSING_API UNSING_REALTIME void unsing_picture(const UnsingEngine* engine, UnsingPicture* picture);

#ifdef __cplusplus
}
#endif

#endif
