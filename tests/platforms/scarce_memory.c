/* Loaded before the C library, this makes one allocation by pyl1's compiled modules fail: the one that a test picks. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stddef.h>
#include <string.h>

void *__libc_malloc(size_t size);
void *__libc_realloc(void *old, size_t size);

/* Counts down at each such allocation. The one that takes it to zero fails. */
int countdown = 0;

static int must_fail(void *caller) {
    Dl_info home;
    if (countdown <= 0 || !dladdr(caller, &home)) return 0;
    const char *name = strrchr(home.dli_fname, '/');
    if (!name || !(strstr(name, "/classic_") || strstr(name, "/mended_") || strstr(name, "/solver"))) return 0;
    return __atomic_sub_fetch(&countdown, 1, __ATOMIC_SEQ_CST) == 0;
}

void *malloc(size_t size) { return must_fail(__builtin_return_address(0)) ? NULL : __libc_malloc(size); }

void *realloc(void *old, size_t size) {
    return must_fail(__builtin_return_address(0)) ? NULL : __libc_realloc(old, size);
}
