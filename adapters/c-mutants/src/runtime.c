/* Linked into every program and library of a mutant's build.
 *
 * The switch is a file, which works where a harness clears the environment: an int that names the
 * active mutant, then the bytes that the probes set.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define LOCAL __attribute__((weak, visibility("hidden")))

LOCAL int __foretest_active;
LOCAL volatile char *__foretest_reached;

/* System calls are made directly, since projects and their tests replace open and mmap. */
__attribute__((constructor(101))) static void read_switch(void) {
    int saved = errno;
    long file = syscall(SYS_openat, AT_FDCWD, FORETEST_SWITCH, O_RDWR | O_CLOEXEC);
    if (file >= 0) {
        long page = syscall(SYS_mmap, 0L, 4096L, (long)(PROT_READ | PROT_WRITE), (long)MAP_SHARED, file, 0L);
        if (page != -1) {
            __foretest_active = *(int *)page;
            __foretest_reached = (char *)page + sizeof(int);
            /* A mutant's wild pointer must not find the switch. */
            if (__foretest_active >= 0)
                syscall(SYS_munmap, page, 4096L);
        }
        syscall(SYS_close, file);
    }
    errno = saved;
}
