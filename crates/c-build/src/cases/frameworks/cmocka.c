/* Preloaded into a cmocka program, which has no flags of its own to list its tests or to choose one. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* As struct CMUnitTest. */
struct test {
    const char *name;
    void *function, *set_up, *tear_down, *state;
};

typedef int run_group(const char *, const struct test *, size_t, void *, void *);

int _cmocka_run_group_tests(const char *group, const struct test *tests, size_t count, void *set_up, void *tear_down) {
    run_group *real = (run_group *)dlsym(RTLD_NEXT, "_cmocka_run_group_tests");
    const char *wanted = getenv("FORETEST_CMOCKA_CASE");
    int failures = 0;
    for (size_t i = 0; i < count; i++) {
        if (!tests[i].name)
            continue;
        if (!wanted)
            printf("\nforetest-case %s\n", tests[i].name);
        else if (!strcmp(wanted, tests[i].name))
            failures += real(group, &tests[i], 1, set_up, tear_down);
    }
    fflush(stdout);
    return failures;
}
