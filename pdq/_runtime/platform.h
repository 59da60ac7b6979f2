/* Atomics, a clock, a polite wait and the rounding of tiny numbers: what Cython cannot say. */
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
static inline void yield_core(void) { sched_yield(); }
static inline double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
#endif

/* `atomic_add` and `atomic_swap` return the old value. */
#ifdef _MSC_VER
static inline int64_t atomic_read(int64_t *p) { return ReadAcquire64(p); }
static inline void atomic_publish(int64_t *p, int64_t v) { WriteRelease64(p, v); }
static inline int64_t atomic_swap(int64_t *p, int64_t v) { return InterlockedExchange64(p, v); }
static inline int64_t atomic_add(int64_t *p, int64_t v) { return InterlockedExchangeAdd64(p, v); }
static inline int atomic_replace(int64_t *p, int64_t seen, int64_t v) {
    return InterlockedCompareExchange64(p, v, seen) == seen;
}
static inline void atomic_fence(void) { MemoryBarrier(); }
static inline void pause_core(void) { YieldProcessor(); }
#else
static inline int64_t atomic_read(int64_t *p) { return __atomic_load_n(p, __ATOMIC_ACQUIRE); }
static inline void atomic_publish(int64_t *p, int64_t v) {
    __atomic_store_n(p, v, __ATOMIC_RELEASE);
}
static inline int64_t atomic_swap(int64_t *p, int64_t v) {
    return __atomic_exchange_n(p, v, __ATOMIC_SEQ_CST);
}
static inline int64_t atomic_add(int64_t *p, int64_t v) {
    return __atomic_fetch_add(p, v, __ATOMIC_SEQ_CST);
}
static inline int atomic_replace(int64_t *p, int64_t seen, int64_t v) {
    return __atomic_compare_exchange_n(p, &seen, v, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}
static inline void atomic_fence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }
static inline void pause_core(void) {
#if defined(__x86_64__) || defined(__i386__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ __volatile__("isb");
#endif
}
#endif

/* One turn of a wait loop. After some microseconds it gives the core to any other thread. */
static inline void wait_turn(int64_t turns) {
    if (turns < 128) pause_core();
    else yield_core();
}

/* Many x86 processors take a hundred times as long over a subnormal number. `flush_subnormals`
 * makes this thread treat them as zero, and returns the mode for `restore_subnormals`. */
#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#include <xmmintrin.h>
static inline unsigned flush_subnormals(void) {
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | 0x8040);
    return mode;
}
static inline void restore_subnormals(unsigned mode) { _mm_setcsr(mode); }
#else
static inline unsigned flush_subnormals(void) { return 0; }
static inline void restore_subnormals(unsigned mode) { (void)mode; }
#endif
#endif
