/* Short vectors, for loops that must stay in registers. `v[i]` is a lane. */
#ifndef PDQ_LANES_H
#define PDQ_LANES_H
#include <stddef.h>
#include <stdlib.h>

/* Where the loader can choose by processor, each such loop is compiled twice. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define PDQ_SIMD __attribute__((target_clones("arch=x86-64-v3", "default"), unused)) static
#else
#define PDQ_SIMD static inline
#endif

#if defined(__GNUC__) && !defined(PDQ_PLAIN_LANES)
#define PDQ_INLINE __attribute__((always_inline)) static inline
#define PREFETCH(p) __builtin_prefetch(p)
#define DEFINE_LANES(name, type, count) \
    typedef type name               \
        __attribute__((vector_size(count * sizeof(type)), aligned(sizeof(type)), may_alias))
#define LOAD(v, p) ((v) = *(const __typeof__(v) *)(p))
#define STORE(p, v) (*(__typeof__(v) *)(p) = (v))
#define ADD(v, a) ((v) += (a))
#define MULTIPLY(v, a) ((v) *= (a))
#define SCALE(v, factor) ((v) *= (factor))
#define SUBTRACT_MULTIPLE(v, a, factor) ((v) -= (a) * (factor))
#define SUBTRACT_PRODUCT(v, a, b) ((v) -= (a) * (b))
#else
#define PDQ_INLINE static inline
#define PREFETCH(p) ((void)(p))
#define DEFINE_LANES(name, type, count) typedef type name[count]
#define EACH_LANE(v) for (size_t lane = 0; lane < sizeof(v) / sizeof *(v); lane++)
#define LOAD(v, p) EACH_LANE(v) (v)[lane] = (p)[lane]
#define STORE(p, v) EACH_LANE(v) (p)[lane] = (v)[lane]
#define ADD(v, a) EACH_LANE(v) (v)[lane] += (a)[lane]
#define MULTIPLY(v, a) EACH_LANE(v) (v)[lane] *= (a)[lane]
#define SCALE(v, factor) EACH_LANE(v) (v)[lane] *= (factor)
#define SUBTRACT_MULTIPLE(v, a, factor) EACH_LANE(v) (v)[lane] -= (a)[lane] * (factor)
#define SUBTRACT_PRODUCT(v, a, b) EACH_LANE(v) (v)[lane] -= (a)[lane] * (b)[lane]
#endif
#endif
