// SPDX-License-Identifier: GPL-3.0-or-later

/// Loops a stereo sound file into two JACK ports until it is killed.

#include <jack/jack.h>
#include <sndfile.h>

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { CHANNELS = 2 };

typedef struct {
    float* samples; ///< Interleaved
    size_t frames;
    size_t position;
    jack_port_t* ports[CHANNELS];
} Player;

static _Noreturn void quit(const char* problem, const char* subject)
{
    fprintf(stderr, "play: %s %s\n", problem, subject);
    exit(EXIT_FAILURE);
}

static void load(Player* player, const char* path)
{
    SF_INFO info = {0};
    SNDFILE* file = sf_open(path, SFM_READ, &info);
    if (!file || info.channels != CHANNELS || info.frames <= 0) {
        quit("found no stereo sound in", path);
    }
    player->frames = (size_t)info.frames;
    player->samples = calloc(player->frames * CHANNELS, sizeof(float));
    if (!player->samples || sf_readf_float(file, player->samples, info.frames) != info.frames) {
        quit("cannot read", path);
    }
    sf_close(file);
}

static int process(jack_nframes_t frames, void* handle)
{
    Player* player = handle;
    for (size_t channel = 0; channel < CHANNELS; ++channel) {
        float* output = jack_port_get_buffer(player->ports[channel], frames);
        for (size_t i = 0; i < frames; ++i) {
            output[i] =
                player->samples[(player->position + i) % player->frames * CHANNELS + channel];
        }
    }
    player->position += frames;
    return 0;
}

int main(int argc, char** argv)
{
    static Player player;
    if (argc != 2 + CHANNELS) {
        quit("expected", "FILE LEFT_PORT RIGHT_PORT");
    }
    load(&player, argv[1]);
    jack_client_t* client = jack_client_open("play", JackNoStartServer, NULL);
    if (!client) {
        quit("cannot reach", "the JACK server");
    }
    for (int i = 0; i < CHANNELS; ++i) {
        player.ports[i] = jack_port_register(client, i == 0 ? "left" : "right",
                                             JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0);
    }
    jack_set_process_callback(client, process, &player);
    jack_activate(client);
    for (int i = 0; i < CHANNELS; ++i) {
        if (jack_connect(client, jack_port_name(player.ports[i]), argv[2 + i]) != 0) {
            quit("cannot connect to", argv[2 + i]);
        }
    }
    pause();
    return EXIT_SUCCESS;
}
