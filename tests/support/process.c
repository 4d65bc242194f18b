// SPDX-License-Identifier: GPL-3.0-or-later

#include "support/process.h"

#include "support/check.h"

#include <glob.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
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

static bool fits_in(bool (*task)(void), size_t bytes)
{
    const pid_t child = fork();
    if (child == 0) {
        alarm(60);
        malloc_trim(0);
        const struct rlimit limit = {process_mapped() + bytes, process_mapped() + bytes};
        _exit(setrlimit(RLIMIT_AS, &limit) != 0 ? 2 : !task());
    }
    int status = -1;
    waitpid(child, &status, 0);
    assert_true(WIFEXITED(status) && WEXITSTATUS(status) <= 1);
    return WEXITSTATUS(status) == 0;
}

size_t process_least_room(bool (*task)(void), size_t step, size_t limit)
{
#ifdef SANITIZED
    skip(); // Sanitizers reserve their memory beforehand, and abort when they need more
#endif
    size_t bytes = 0;
    while (!fits_in(task, bytes)) {
        bytes += step;
        assert_at_most(bytes, limit);
    }
    return bytes;
}
