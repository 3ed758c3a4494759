/* Stands in for three functions that OpenModelica's runtime calls, so that an export loads on older
 * 64-bit systems: glibc has stat and lstat only from 2.33, and its first realpath needs a buffer. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

char *__real_realpath(const char *path, char *resolved);

int __wrap_stat(const char *path, void *status) {
    return syscall(SYS_newfstatat, AT_FDCWD, path, status, 0);
}

int __wrap_lstat(const char *path, void *status) {
    return syscall(SYS_newfstatat, AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW);
}

char *__wrap_realpath(const char *path, char *resolved) {
    char own[PATH_MAX];
    if (resolved) return __real_realpath(path, resolved);
    return __real_realpath(path, own) ? strdup(own) : NULL;
}
