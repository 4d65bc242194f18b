// SPDX-License-Identifier: GPL-3.0-or-later

/// Loops a stereo sound file into two JACK ports until it is killed.

#include "support/sound_file.h"

#include <jack/jack.h>

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { CHANNELS = 2 };

typedef struct {
    Song song;
    size_t position;
    jack_port_t* ports[CHANNELS];
} Player;

static _Noreturn void quit(const char* problem, const char* subject)
{
    fprintf(stderr, "play: %s %s\n", problem, subject);
    exit(EXIT_FAILURE);
}

static int process(jack_nframes_t frames, void* handle)
{
    Player* player = handle;
    for (size_t channel = 0; channel < CHANNELS; ++channel) {
        float* output = jack_port_get_buffer(player->ports[channel], frames);
        for (size_t i = 0; i < frames; ++i) {
            output[i] = player->song.mix[channel][(player->position + i) % player->song.frames];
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
    if (!sound_file_read(argv[1], &player.song) || player.song.channels != CHANNELS ||
        player.song.frames == 0) {
        quit("found no stereo sound in", argv[1]);
    }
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
