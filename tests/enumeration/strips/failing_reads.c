/* Preloaded, it makes every read of a file whose name holds $FAILING fail with $ERROR. */
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

ssize_t pread64(int descriptor, void *data, size_t bytes, off64_t offset) {
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    if (readlink(link, path, sizeof path - 1) > 0 && strstr(path, getenv("FAILING"))) {
        errno = atoi(getenv("ERROR"));
        return -1;
    }
    return syscall(SYS_pread64, descriptor, data, bytes, offset);
}
