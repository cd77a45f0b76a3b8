// Preloaded before libfaketime, so that only reads of the wall clock reach it.
//
// Without this the hub crashes before main: libfaketime allocates as it starts, the allocator
// (mimalloc) reads the monotonic clock as it starts, and each enters the other half set up.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

int clock_gettime(clockid_t clock, struct timespec *now) {
    if (clock != CLOCK_REALTIME && clock != CLOCK_REALTIME_COARSE) {
        return syscall(SYS_clock_gettime, clock, now);
    }
    int (*faked)(clockid_t, struct timespec *) = dlsym(RTLD_NEXT, "clock_gettime");
    return faked(clock, now);
}
