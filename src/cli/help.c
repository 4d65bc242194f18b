// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/options.h"
#include "controls.h"

#include <stdio.h>
#include <string.h>

static const char introduction[] =
    "Usage: unsing [OPTION]... FILE...\n"
    "  unsing --preset karaoke --only backing song.mp3     makes a karaoke track\n"
    "  unsing --preset karaoke --backing new.mp4 old.mp4   makes a karaoke video\n"
    "  unsing --preset acapella --only vocal song.mp3      makes an acapella\n"
    "  unsing --scene speech --only vocal film.mkv         extracts the dialogue\n"
    "  unsing song.flac           writes song.vocal.flac and song.backing.flac\n"
    "  unsing -j 0 -o out Music   does a whole folder on every core, into out\n"
    "\n"
    "Split music into its vocal and its backing. A FILE may be a folder, or - for\n"
    "standard input. An OUT of - is standard output.\n"
    "\n"
    "Outputs:\n"
    "      --vocal OUT        write the vocal to OUT\n"
    "      --backing OUT      write the backing to OUT; if only one stem is named,\n"
    "                         the other is written only if there is -o\n"
    "      --only STEM        write only the vocal or only the backing\n"
    "  -o, --output-dir DIR   write into DIR, and not beside the input\n"
    "      --format TYPE      wav, rf64, w64, aiff, caf, au, flac, ogg, opus, mp3,\n"
    "                         m4a, or video to keep the picture\n"
    "      --depth DEPTH      16, 24 or float; both default to the input's\n"
    "      --plot [OUT.png]   also draw the split as a spectrogram\n"
    "  -f, --force            overwrite files (never an input), and keep no copy\n"
    "\n"
    "Sound, with each default in brackets. The main output is the backing file.\n";

static const char ending[] =
    "      --two-pass         listen ahead first, so that the first verse gains from\n"
    "                         the repeats too. With --mode studio, the best split\n"
    "      --method METHOD    use a method of the paper instead (slow):\n"
    "                         bicomplex, complex, quaternion or tensor\n"
    "      --preset NAME      start from one of these, which shape the backing file:\n";

static const char running[] =
    "\n"
    "Running:\n"
    "  -j, --jobs N           separate N files at a time; 0 is one per core\n"
    "  -q, --quiet            print only warnings and errors\n"
    "  -h, --help             print this help\n"
    "  -V, --version          print the version\n"
    "\n"
    "The status is 0 on success, 1 if any file failed, and 2 for a wrong option.\n";

enum { MARGIN = 25, WIDTH = 80 }; ///< Columns

/// Prints from the margin on. `used` columns of the first line are already taken.
static void print_wrapped(const char* text, int used)
{
    for (; *text; used = 0) {
        const char* end = text + strlen(text);
        if (end - text > WIDTH - MARGIN) {
            const char* const space = memrchr(text, ' ', WIDTH - MARGIN + 1);
            end = space ? space : end;
        }
        printf("%*s%.*s\n", MARGIN - used, "", (int)(end - text), text);
        text = end + strspn(end, " ");
    }
}

static void print_control(UnsingControl control)
{
    const Control* const row = &CONTROL_TABLE[control];
    const UnsingControlInfo* const info = &row->info;
    const bool by_word = row->choices[0] != NULL;
    const int used =
        printf("      --%s %s", option_word(info->symbol).text, by_word ? "WORD" : "N");
    printf("%*s", FFMAX(MARGIN - used, 1), "");
    if (by_word) {
        for (int value = 0; value <= (int)info->maximum; ++value) {
            printf("%s%s", value ? ", " : "", option_value_word(control, (float)value).text);
        }
        printf(" [%s]\n", option_value_word(control, info->initial).text);
    } else {
        const char* const unit = unit_symbol(row->unit);
        printf("%g to %g%s%s", (double)info->minimum, (double)info->maximum, *unit ? " " : "",
               unit);
        if (row->lowest) {
            printf(", where %g is %s", (double)info->minimum, option_word(row->lowest).text);
        }
        printf(" [%g]\n", (double)info->initial);
    }
    print_wrapped(row->help, 0);
}

void options_print_help(void)
{
    fputs(introduction, stdout);
    for (UnsingControl control = 0; control < (UnsingControl)CONTROL_COUNT; ++control) {
        if (!CONTROL_TABLE[control].fits_host) {
            print_control(control);
        }
    }
    fputs(ending, stdout);
    for (const Preset* preset = PRESET_TABLE; preset < PRESET_TABLE + PRESET_COUNT; ++preset) {
        print_wrapped(preset->comment, printf("  %s", preset->name));
    }
    fputs(running, stdout);
}
