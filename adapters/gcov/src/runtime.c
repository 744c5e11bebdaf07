/* Linked into every instrumented program and library.
 *
 * It keeps a tally beside the coverage data: '+' when a process starts and '-' when it ends in order.
 * That tells a test that ran none of the program from one whose processes died with their counts.
 * If the counts will not reach us, it makes the tally executable, which works even where no byte may be written.
 * It also saves the counts of a process that leaves by _exit, as forked children do.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#define LOCAL __attribute__((weak, visibility("hidden")))
#define PREFIX "GCOV_PREFIX"

/* A lower limit on the size of files may cut the counts short. */
#define ENOUGH_BYTES (1L << 20)

extern void __gcov_dump(void);
extern int __register_atfork(void (*)(void), void (*)(void), void (*)(void), void *);
extern void *__dso_handle __attribute__((weak, visibility("hidden")));

static char tally[PATH_MAX] = FORETEST_STRAY_TALLY;
/* The variable as foretest set it, if this process got it. */
static char setting[PATH_MAX + sizeof PREFIX] = PREFIX "=";
static char *const our_prefix = setting + sizeof PREFIX;
static long first, owner;

static int may_write(void) {
    struct rlimit64 limit;
    return syscall(SYS_prlimit64, 0L, (long)RLIMIT_FSIZE, 0L, &limit) != 0 || limit.rlim_cur >= ENOUGH_BYTES;
}

/* System calls are made directly, since projects and their tests replace open and write. */
static void mark(char sign, int counts_are_lost) {
    int saved = errno;
    long file = syscall(SYS_openat, AT_FDCWD, tally, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0666);
    if (file >= 0) {
        if (counts_are_lost)
            syscall(SYS_fchmod, file, 0777);
        else
            syscall(SYS_write, file, &sign, 1);
        syscall(SYS_close, file);
    }
    errno = saved;
}

static int counts_go_elsewhere(void) {
    const char *prefix = getenv(PREFIX), *strip = getenv(PREFIX "_STRIP");
    return strcmp(prefix ? prefix : "", our_prefix) != 0 || (strip && atoi(strip) != 0);
}

static void forked(void) { owner = syscall(SYS_getpid); }

__attribute__((constructor(101))) static void started(void) {
    const char *prefix = getenv(PREFIX);
    size_t folder = strlen(FORETEST_COUNTS);
    if (prefix && !strncmp(prefix, FORETEST_COUNTS, folder) && strrchr(prefix, '/') == prefix + folder &&
        strlen(prefix) + sizeof "/tally" <= sizeof tally)
        strcat(strcpy(tally, strcpy(our_prefix, prefix)), "/tally");
    forked();
    first = owner;
    __register_atfork(0, 0, forked, &__dso_handle ? __dso_handle : 0);
    mark('+', !may_write() || counts_go_elsewhere());
}

/* Runs just before the counts are written. */
__attribute__((destructor(101))) static void ending(void) {
    static char *only_ours[] = {setting, "GCOV_ERROR_FILE=/dev/null", 0};
    if (*our_prefix && !getenv(PREFIX))
        environ = only_ours;
    if (!may_write())
        signal(SIGXFSZ, SIG_IGN);
    if (!may_write() || counts_go_elsewhere())
        mark('-', 1);
    else if (first == syscall(SYS_getpid))
        mark('-', 0);
}

LOCAL void __wrap__exit(int status) {
    /* The child of a vfork runs no fork handler. It shares its parent's counts and must leave them be. */
    if (owner == syscall(SYS_getpid)) {
        ending();
        __gcov_dump();
    }
    for (;;)
        syscall(SYS_exit_group, status);
}

LOCAL void __wrap__Exit(int status) { __wrap__exit(status); }
