/* Atomics, a clock and a polite wait: what Cython cannot say portably. */
#ifndef PDQ_PLATFORM_H
#define PDQ_PLATFORM_H
#include <stdint.h>

#ifdef _WIN32
/* Without these, the header defines min, max and many other plain words as macros. */
#ifndef NOMINMAX
#define NOMINMAX
#endif
#ifndef WIN32_LEAN_AND_MEAN
#define WIN32_LEAN_AND_MEAN
#endif
#include <windows.h>
static inline int64_t atomic_read(int64_t *p) { return InterlockedCompareExchange64(p, 0, 0); }
static inline int64_t atomic_swap(int64_t *p, int64_t v) { return InterlockedExchange64(p, v); }
static inline void atomic_publish(int64_t *p, int64_t v) { InterlockedExchange64(p, v); }
static inline void atomic_increment(int64_t *p) { InterlockedIncrement64(p); }
static inline int atomic_claim(int64_t *p, int64_t seen) {
    return InterlockedCompareExchange64(p, seen + 1, seen) == seen;
}
static inline void yield_core(void) { SwitchToThread(); }
static inline double clock_seconds(void) {
    LARGE_INTEGER ticks, rate;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&rate);
    return (double)ticks.QuadPart / (double)rate.QuadPart;
}
#else
#include <sched.h>
#include <time.h>
static inline int64_t atomic_read(int64_t *p) { return __atomic_load_n(p, __ATOMIC_SEQ_CST); }
static inline int64_t atomic_swap(int64_t *p, int64_t v) {
    return __atomic_exchange_n(p, v, __ATOMIC_SEQ_CST);
}
static inline void atomic_publish(int64_t *p, int64_t v) {
    __atomic_store_n(p, v, __ATOMIC_RELEASE);
}
static inline void atomic_increment(int64_t *p) { __atomic_fetch_add(p, 1, __ATOMIC_SEQ_CST); }
static inline int atomic_claim(int64_t *p, int64_t seen) {
    return __atomic_compare_exchange_n(p, &seen, seen + 1, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}
static inline void yield_core(void) { sched_yield(); }
static inline double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
#endif

/* One turn of a wait loop. A long wait gives the core to whoever is being waited for. */
static inline void wait_turn(int64_t turns) {
    if (turns > 2000) yield_core();
}
#endif
