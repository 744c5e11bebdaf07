/* Preloaded into tests while their coverage is measured. It appends a record to the file
 * $FORETEST_READS for each path under $FORETEST_READS_ROOT or $FORETEST_READS_ORIGINAL that the C library
 * is asked about. log.rs reads the records: a letter, a text and a zero byte.
 *
 * It may run between vfork and exec, and in signal handlers. So it allocates nothing, holds no file
 * open, and asks the kernel itself. The wrappers pass six integers on whatever the function's type,
 * which the 64-bit calling conventions allow; the headers that declare those functions stay out.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <linux/fcntl.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/syscall.h>

long syscall(long number, ...);
char *getenv(const char *name);
size_t strlen(const char *text);
int strncmp(const char *a, const char *b, size_t length);
size_t strcspn(const char *text, const char *stops);
void *memcpy(void *to, const void *from, size_t length);
extern char **environ;

enum { LONGEST = 4096 };

static char log_file[LONGEST], root[LONGEST], original[LONGEST];

static void keep_variable(char *to, const char *name) {
    const char *value = getenv(name);
    if (value && strlen(value) < LONGEST)
        memcpy(to, value, strlen(value) + 1);
}

/* Other libraries' constructors may come before ours. */
static int is_recording(void) {
    if (!log_file[0]) {
        keep_variable(root, "FORETEST_READS_ROOT");
        keep_variable(original, "FORETEST_READS_ORIGINAL");
        keep_variable(log_file, "FORETEST_READS");
    }
    return log_file[0];
}

static void append(const char *record) {
    /* A write past the test's own `ulimit -f` would kill it. Without the log, its reads are unknown. */
    enum { FILE_SIZE_LIMIT = 1, ENOUGH_BYTES = 1 << 30 };
    unsigned long limits[2];
    if (syscall(SYS_prlimit64, 0L, (long)FILE_SIZE_LIMIT, 0L, limits) == 0 && limits[0] < ENOUGH_BYTES) {
        syscall(SYS_unlinkat, AT_FDCWD, log_file, 0L);
        return;
    }
    long file = syscall(SYS_openat, AT_FDCWD, log_file, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (file >= 0) {
        syscall(SYS_write, file, record, strlen(record) + 1);
        syscall(SYS_close, file);
    }
}

static void write_number(char *to, unsigned number) {
    size_t digits = 1;
    for (unsigned rest = number; rest > 9; rest /= 10)
        digits++;
    for (to[digits] = 0; digits--; number /= 10)
        to[digits] = (char)('0' + number % 10);
}

static void note_process(char kind, long process) {
    int saved = errno;
    char record[16] = {kind};
    write_number(record + 1, (unsigned)(process ? process : syscall(SYS_getpid)));
    if (is_recording())
        append(record);
    errno = saved;
}

static int starts_with(const char *text, const char *start) {
    return start[0] && strncmp(text, start, strlen(start)) == 0;
}

/* Notes `length` bytes of `path`, which is relative to the open folder `folder`. */
static void note_part(char kind, int folder, const char *path, size_t length) {
    char record[LONGEST + 2], *full = record + 1;
    long used = 0;
    if (path[0] != '/') {
        char link[32] = "/proc/self/fd/";
        write_number(link + strlen(link), (unsigned)folder);
        used = folder == AT_FDCWD ? syscall(SYS_getcwd, full, LONGEST) - 1
                                  : syscall(SYS_readlinkat, AT_FDCWD, link, full, LONGEST);
        if (used <= 0 || used >= LONGEST)
            return;
        full[used++] = '/';
    }
    if ((size_t)used + length >= LONGEST) {
        note_process('?', 0);
        return;
    }
    memcpy(full + used, path, length);
    full[(size_t)used + length] = 0;
    record[0] = kind;
    if (starts_with(full, root) || starts_with(full, original) || starts_with(full, "/.foretest/"))
        append(record);
}

static void note(char kind, long folder, long path) {
    int saved = errno;
    if (path && is_recording())
        note_part(kind, (int)folder, (const char *)path, strlen((const char *)path));
    errno = saved;
}

/* All that a pattern of glob() can match lies below the folder before its first wildcard. */
static void note_pattern(const char *pattern) {
    size_t length = strcspn(pattern, "*?[{");
    while (length && pattern[length] && pattern[length - 1] != '/')
        length--;
    if (is_recording())
        note_part('w', AT_FDCWD, pattern, length);
}

static void note_each(const long *paths) {
    while (*paths)
        note('w', AT_FDCWD, *paths++);
}

/* A shell that is started without this library would go unseen. */
static void note_shell(void) {
    if (!getenv("LD_PRELOAD") || !getenv("FORETEST_READS"))
        note_process('?', 0);
}

__attribute__((constructor)) static void note_start(void) {
    int saved = errno;
    char program[LONGEST];
    note_process('s', 0);
    long length = syscall(SYS_readlinkat, AT_FDCWD, "/proc/self/exe", program, LONGEST);
    if (length <= 0)
        note_process('?', 0);
    else if (is_recording())
        note_part('p', AT_FDCWD, program, (size_t)length);
    errno = saved;
}

/* AddressSanitizer otherwise refuses to start behind another library. */
const char *__asan_default_options(void) { return "verify_asan_link_order=0"; }

typedef long Function(long, long, long, long, long, long);

/* dlsym may give the oldest version of a function, so `version` names the present one where there are several. */
static Function *next_function(const char *name, const char *version) {
    int saved = errno;
    void *found = version ? dlvsym(RTLD_NEXT, name, version) : NULL;
    found = found ? found : dlsym(RTLD_NEXT, name);
    errno = saved;
    return (Function *)found;
}

#define WRAP_AROUND(name, version, before, after)                  \
    long name(long a, long b, long c, long d, long e, long f) {    \
        static Function *next;                                     \
        if (!next && !(next = next_function(#name, version))) {    \
            errno = ENOSYS;                                        \
            return -1;                                             \
        }                                                          \
        before;                                                    \
        long result = next(a, b, c, d, e, f);                      \
        after;                                                     \
        return result;                                             \
    }
#define WRAP(name, before) WRAP_AROUND(name, NULL, before, )
#define WRAP_64(name, before) WRAP(name, before) WRAP(name##64, before)

#define OPENS(path) note('o', AT_FDCWD, path)
#define LISTS(path) note('l', AT_FDCWD, path)
#define WALKS(path) note('w', AT_FDCWD, path)

WRAP_64(open, OPENS(a))
WRAP_64(fopen, OPENS(a))
WRAP_64(freopen, OPENS(a))
WRAP_64(stat, OPENS(a))
WRAP_64(lstat, OPENS(a))
WRAP_64(__xstat, OPENS(b))
WRAP_64(__lxstat, OPENS(b))
WRAP(__open_2, OPENS(a))
WRAP(__open64_2, OPENS(a))
WRAP(access, OPENS(a))
WRAP(eaccess, OPENS(a))
WRAP(euidaccess, OPENS(a))
WRAP(chdir, OPENS(a))
WRAP(mkdir, OPENS(a))
WRAP(unlink, OPENS(a))
WRAP(readlink, OPENS(a))
WRAP(canonicalize_file_name, OPENS(a))
WRAP(__realpath_chk, OPENS(a))
WRAP_AROUND(realpath, "GLIBC_2.3", OPENS(a), )

WRAP_64(openat, note('o', a, b))
WRAP_64(fstatat, note('o', a, b))
WRAP_64(__fxstatat, note('o', b, c))
WRAP(__openat_2, note('o', a, b))
WRAP(__openat64_2, note('o', a, b))
WRAP(faccessat, note('o', a, b))
WRAP(readlinkat, note('o', a, b))
WRAP(statx, note('o', a, b))
WRAP(unlinkat, note('o', a, b))
WRAP(posix_spawn_file_actions_addopen, OPENS(c))

WRAP_64(scandir, LISTS(a))
WRAP_64(scandirat, note('l', a, b))
WRAP(opendir, LISTS(a))
WRAP(fdopendir, note('l', a, (long)""))
WRAP(getdents64, note('l', a, (long)""))

/* Inside these the C library opens files without our seeing it. */
WRAP_64(ftw, WALKS(a))
WRAP_AROUND(nftw, "GLIBC_2.3.3", WALKS(a), )
WRAP_AROUND(nftw64, "GLIBC_2.3.3", WALKS(a), )
WRAP_AROUND(glob, "GLIBC_2.27", note_pattern((const char *)a), )
WRAP_AROUND(glob64, "GLIBC_2.27", note_pattern((const char *)a), )
WRAP(fts_open, note_each((const long *)a))
WRAP(fts64_open, note_each((const long *)a))
WRAP(bindtextdomain, WALKS(b))

/* After these a file is read under another name, perhaps outside the project. */
WRAP(link, WALKS(a))
WRAP(rename, WALKS(a))
WRAP(symlink, if (*(const char *)a == '/') WALKS(a))
WRAP(linkat, note('w', a, b))
WRAP(renameat, note('w', a, b))
WRAP(renameat2, note('w', a, b))
WRAP(symlinkat, if (*(const char *)a == '/') WALKS(a))

/* A program that is started and does not then announce itself is static, or has lost the variables. */
#define WRAP_EXEC(name, before) WRAP_AROUND(name, NULL, before; note_process('x', 0), note_process('f', 0))
WRAP_EXEC(execv, OPENS(a))
WRAP_EXEC(execve, OPENS(a))
WRAP_EXEC(execvp, OPENS(a))
WRAP_EXEC(execvpe, OPENS(a))
WRAP_EXEC(execveat, note('o', a, b))
WRAP_EXEC(fexecve, )

#define WRAP_SPAWN(name)                                       \
    WRAP_AROUND(name, "GLIBC_2.15", int child = 0; a = a ? a : (long)&child; OPENS(b), \
                if ((int)result == 0) note_process('c', *(const int *)a))
WRAP_SPAWN(posix_spawn)
WRAP_SPAWN(posix_spawnp)
WRAP(system, note_shell())
WRAP(popen, note_shell())

#define WRAP_LIST(name, target, variables)                            \
    long name(const char *path, const char *first, ...) {             \
        va_list rest;                                                 \
        size_t count = 1;                                             \
        va_start(rest, first);                                        \
        for (const char *word = first; word; count++)                 \
            word = va_arg(rest, const char *);                        \
        va_end(rest);                                                 \
        const char *words[count];                                     \
        words[0] = first;                                             \
        va_start(rest, first);                                        \
        for (size_t place = 1; place < count; place++)                \
            words[place] = va_arg(rest, const char *);                \
        char **environment = variables;                               \
        va_end(rest);                                                 \
        return target((long)path, (long)words, (long)environment, 0, 0, 0); \
    }
WRAP_LIST(execl, execve, environ)
WRAP_LIST(execlp, execvpe, environ)
WRAP_LIST(execle, execve, va_arg(rest, char **))
