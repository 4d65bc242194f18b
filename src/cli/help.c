// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/options.h"
#include "controls.h"

#include <stdio.h>

static const char introduction[] =
    "Usage: unsing [OPTION]... FILE...\n"
    "  unsing --preset karaoke --only backing song.mp3   makes a karaoke track\n"
    "  unsing --preset karaoke --format video clip.mp4   makes a karaoke video\n"
    "  unsing song.flac           writes song.vocal.flac and song.backing.flac\n"
    "  unsing -j 0 -o out Music   does a whole folder on every core, into out\n"
    "\n"
    "Split music into its vocal and its backing. A FILE may be a folder, or - for\n"
    "standard input. An OUT of - is standard output.\n"
    "\n"
    "Outputs:\n"
    "      --vocal OUT        write the vocal to OUT\n"
    "      --backing OUT      write the backing to OUT\n"
    "      --only STEM        write only the vocal or only the backing\n"
    "  -o, --output-dir DIR   write into DIR, and not beside the input\n"
    "      --format TYPE      wav, rf64, w64, aiff, caf, au, flac, ogg, opus, mp3,\n"
    "                         m4a, or video to keep the picture\n"
    "      --depth DEPTH      16, 24 or float; both default to the input's\n"
    "      --plot [OUT.png]   also draw the split as a spectrogram\n"
    "  -f, --force            overwrite files that exist (never an input)\n"
    "\n"
    "Sound:\n"
    "      --preset NAME      start from one of the presets below\n"
    "      --target TARGET    voice (default), or foreground for whatever stands out\n"
    "      --mode MODE        live, balanced (default) or studio (best)\n";

static const struct {
    UnsingControl control;
    const char* usage;
    const char* meaning;
} controls[] = {
    {UNSING_STRENGTH, "--strength PERCENT", "more takes more out of the backing"},
    {UNSING_LOW_CUT, "--low-cut HZ", "lower edge of the vocal band"},
    {UNSING_HIGH_CUT, "--high-cut HZ", "upper edge of the vocal band"},
    {UNSING_FOCUS, "--focus PERCENT", "trust in where the voice sits"},
    {UNSING_BACKING_GAIN, "--backing-gain DB", "backing in the backing file"},
    {UNSING_VOCAL_GAIN, "--vocal-gain DB", "vocal in the backing file"},
    {UNSING_SPARSITY, "--sparsity FACTOR", "more leaves less in the vocal"},
    {UNSING_ITERATIONS, "--iterations N", "per block; 0 is automatic"},
};

static const char ending[] =
    "      --method METHOD    use a method of the paper instead (slow):\n"
    "                         bicomplex, complex, quaternion or tensor\n"
    "The numbers are ranges, with the default in brackets. The lowest gain is off.\n"
    "\n"
    "Presets, and what each puts in the backing file:\n";

static const char running[] =
    "\n"
    "Running:\n"
    "  -j, --jobs N           separate N files at a time; 0 is one per core\n"
    "  -q, --quiet            print only warnings and errors\n"
    "  -h, --help             print this help\n"
    "  -V, --version          print the version\n"
    "\n"
    "The status is 0 on success, 1 if any file failed, and 2 for a wrong option.\n";

void options_print_help(void)
{
    fputs(introduction, stdout);
    for (size_t i = 0; i < sizeof controls / sizeof *controls; ++i) {
        const UnsingControlInfo* const info = unsing_control_info(controls[i].control);
        printf("      %-18s %s: %g to %g [%g]\n", controls[i].usage, controls[i].meaning,
               (double)info->minimum, (double)info->maximum, (double)info->initial);
    }
    fputs(ending, stdout);
    for (const Preset* preset = PRESET_TABLE; preset < PRESET_TABLE + PRESET_COUNT; ++preset) {
        printf("  %-17s %s\n", preset->name, preset->comment);
    }
    fputs(running, stdout);
}
