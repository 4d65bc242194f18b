// SPDX-License-Identifier: GPL-3.0-or-later

#include "cli/system/paths.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_LINKS = 40 };

const char* path_extension(const char* path)
{
    const char* const base = basename(path);
    const char* const dot = strrchr(base, '.');
    return dot && dot != base ? dot + 1 : base + strlen(base);
}

size_t path_title_length(const char* path)
{
    const char* const extension = path_extension(path);
    size_t length = 0;
    while (isalnum((unsigned char)extension[length])) {
        ++length;
    }
    const bool real = length > 0 && length <= 4 && extension[length] == '\0';
    return strlen(path) - (real ? length + 1 : 0);
}

bool path_print(char path[PATH_MAX], const char* format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(path, PATH_MAX, format, arguments);
    va_end(arguments);
    if (length < 0 || length >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return false;
    }
    return true;
}

bool path_beside(char result[PATH_MAX], const char* path, const char* name)
{
    const int folder_length = name[0] == '/' ? 0 : (int)(basename(path) - path);
    return path_print(result, "%.*s%s", folder_length, path, name);
}

bool path_follow(char found[PATH_MAX], const char* path)
{
    char next[PATH_MAX];
    for (int links = 0; path_print(found, "%s", path); ++links) {
        char content[PATH_MAX] = "";
        if (readlink(found, content, sizeof content - 1) < 0) {
            return true;
        }
        errno = ELOOP;
        if (links == MAX_LINKS || !path_beside(next, found, content)) {
            break;
        }
        path = next;
    }
    return false;
}

bool path_is_folder(const char* path)
{
    struct stat status;
    return strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool path_make_folders(const char* path)
{
    char part[PATH_MAX];
    if (!path_beside(part, path, ".")) {
        return false;
    }
    for (char* slash = strchr(part + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        const int result = mkdir(part, 0777);
        if (result != 0 && errno != EEXIST) {
            return false;
        }
        *slash = '/';
    }
    return access(part, F_OK) == 0;
}
