// SPDX-License-Identifier: GPL-3.0-or-later

/// Preloaded into the command, this makes every folder act like one on FAT or NFS, which cannot
/// hold a file with no name or an extended attribute, and takes no flags for a rename.

#include <errno.h>
#include <linux/fcntl.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

int open(const char* path, int flags, ...);
int fsetxattr(void);
int renameat2(void);

int fsetxattr(void)
{
    errno = EOPNOTSUPP;
    return -1;
}

int renameat2(void)
{
    errno = EINVAL;
    return -1;
}

int open(const char* path, int flags, ...)
{
    if ((flags & O_TMPFILE) == O_TMPFILE) {
        errno = EOPNOTSUPP;
        return -1;
    }
    va_list arguments;
    va_start(arguments, flags);
    const unsigned mode = flags & O_CREAT ? va_arg(arguments, unsigned) : 0;
    va_end(arguments);
    return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}
