// SPDX-License-Identifier: GPL-3.0-or-later

#include "lv2/process.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LINE_BYTES = 256 };

// Empty if the file has gone.
static void read_line(const char* path, char line[LINE_BYTES])
{
    FILE* file = fopen(path, "r");
    if (!file || !fgets(line, LINE_BYTES, file)) {
        line[0] = '\0';
    }
    if (file) {
        fclose(file);
    }
}

uint32_t process_workers(pid_t* last)
{
    static const char folder[] = "/proc/self/task/";
    glob_t found;
    if (glob("/proc/self/task/*/comm", 0, NULL, &found) != 0) {
        abort();
    }
    uint32_t count = 0;
    for (size_t i = 0; i < found.gl_pathc; ++i) {
        char name[LINE_BYTES];
        read_line(found.gl_pathv[i], name);
        if (strcmp(name, "unsing\n") == 0) {
            ++count;
            if (last) {
                *last = (pid_t)strtol(found.gl_pathv[i] + strlen(folder), NULL, 10);
            }
        }
    }
    globfree(&found);
    return count;
}

static size_t statm_field(uint32_t field)
{
    char line[LINE_BYTES];
    read_line("/proc/self/statm", line);
    char* cursor = line;
    size_t pages = 0;
    for (uint32_t i = 0; i <= field; ++i) {
        pages = strtoul(cursor, &cursor, 10);
    }
    return pages * (size_t)sysconf(_SC_PAGESIZE);
}

size_t process_mapped(void)
{
    return statm_field(0);
}

size_t process_resident(void)
{
    return statm_field(1) - statm_field(2);
}
