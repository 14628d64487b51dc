/* Preloaded into a run, it makes a disk that loses the second half of each written file whose path holds $LOSSY_PATH.
 * With $LOSSY_WHEN "close" that happens at the close, which says so; with "silent" it says nothing; and with "later" it
 * happens once the file has been given its name. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static int is_when(const char *when) { return strcmp(getenv("LOSSY_WHEN"), when) == 0; }

static int halve(const char *name, const char *path) {
    struct stat found;
    return strstr(name, getenv("LOSSY_PATH")) && stat(path, &found) == 0 && S_ISREG(found.st_mode) && found.st_size > 1 &&
           truncate(path, found.st_size / 2) == 0;
}

int close(int descriptor) {
    char handle[40], name[4096] = "";
    sprintf(handle, "/proc/self/fd/%d", descriptor);
    int is_lost = !is_when("later") && (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY &&
                  lseek(descriptor, 0, SEEK_CUR) > 0 && readlink(handle, name, sizeof name - 1) > 0 && halve(name, handle);
    int status = syscall(SYS_close, descriptor);
    if (is_lost && is_when("close")) {
        errno = EDQUOT;
        return -1;
    }
    return status;
}

int rename(const char *from, const char *to) {
    int status = renameat(AT_FDCWD, from, AT_FDCWD, to);
    if (status == 0 && is_when("later")) halve(to, to);
    return status;
}
