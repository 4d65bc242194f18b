// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/options.h"

#include <stdio.h>

static const char introduction[] =
    "Usage: unsing [OPTION]... FILE...\n"
    "Split music into its vocal and its backing.\n"
    "\n"
    "  unsing song.flac            writes song.vocal.flac and song.backing.flac\n"
    "  unsing -j 4 -o out *.mp3    does four files at a time, into the folder out\n"
    "\n"
    "A FILE of - is standard input, and an OUT of - is standard output.\n"
    "\n"
    "Outputs:\n"
    "      --vocal OUT        write the vocal to OUT\n"
    "      --backing OUT      write the backing to OUT\n"
    "      --only STEM        write only the vocal or only the backing\n"
    "  -o, --output-dir DIR   write into DIR, and not beside the input\n"
    "      --format TYPE      " FILETYPE_NAMES "\n"
    "      --depth DEPTH      16, 24 or float; both default to the input's\n"
    "      --plot [OUT.png]   also draw the split as a spectrogram\n"
    "  -f, --force            overwrite files that exist (never an input)\n"
    "\n"
    "Sound:\n"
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
    {UNSING_ITERATIONS, "--iterations N", "per block; 0 is the mode's own"},
};

static const char ending[] =
    "      --method METHOD    use a method of the paper instead (slow):\n"
    "                         bicomplex, complex, quaternion or tensor\n"
    "The numbers are ranges, with the default in brackets. The lowest gain is off.\n"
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
}
