// SPDX-License-Identifier: GPL-3.0-or-later

/// Preloaded into the command, this fails the reads of every thread but the first. So the sound is
/// read whole, and the picture is not.

#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

ssize_t pread(int fd, void* buf, size_t nbytes, off_t offset)
{
    if (gettid() != getpid()) {
        errno = EIO;
        return -1;
    }
    return syscall(SYS_pread64, fd, buf, nbytes, offset);
}
