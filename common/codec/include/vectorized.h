/* Marks for code that is built for more than one width of vector. */
#ifndef NTCQ_VECTORIZED_H
#define NTCQ_VECTORIZED_H

#include <stdint.h> /* for __GLIBC__ */

/* For a function with a loop that compilers vectorize: it is built for AVX2 as well, and the loader
 * picks. Both give the same bits. Clang 14 names such functions so that other files miss them, and
 * under ThreadSanitizer the loader crashes in picking. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__)
#define HAS_AVX512_COPY (__GNUC__ >= 12) /* of numeric/wide.h, which needs its shuffles */
#define VECTORIZED      __attribute__((target_clones("avx2", "default")))
#define FUSED           __attribute__((target_clones("fma", "default"))) /* whose bits may differ */
#else
#define HAS_AVX512_COPY 0
#define VECTORIZED
#define FUSED
#endif

/* With the sanitizers' checks in every copy, clang takes minutes over an unrolled kernel. */
#ifdef NTCQ_SANITIZE
#define UNROLLED
#else
#define UNROLLED _Pragma("GCC unroll 16")
#endif

/* For what a VECTORIZED function calls, which is then built for the same CPU. */
#define LANEWISE static inline __attribute__((always_inline))

#endif
