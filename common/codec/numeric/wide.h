/* Sixteen floats side by side, for the loops that take most of the time. A file that uses them is
 * built twice, with the same results: as it is, and in avx512.c, where they fill one register. */
#ifndef NTCQ_NUMERIC_WIDE_H
#define NTCQ_NUMERIC_WIDE_H

#include "numeric/floats.h"

#define WIDE_LANES   (2 * LANES)
#define WIDE_ALIGNED _Alignas(2 * sizeof(floats))

/* Such a function is declared with DECLARE_WIDE, defined with WIDE, and called through WIDEST. */
#if HAS_AVX512_COPY
#define DECLARE_WIDE(type, name, ...)                                                              \
    type name(__VA_ARGS__);                                                                        \
    type name##_avx512(__VA_ARGS__)
#define HAS_AVX512   __builtin_cpu_supports("avx512f")
#define WIDEST(name) (HAS_AVX512 ? name##_avx512 : (name))
#else
#define DECLARE_WIDE(type, name, ...) type name(__VA_ARGS__)
#define HAS_AVX512                    0
#define WIDEST(name)                  name
#endif

#ifdef IS_AVX512_COPY

#define WIDE(type, name) __attribute__((target("avx512f"))) type name##_avx512
#define WIDE_SUMS        8 /* that fit in the registers, beside their terms */

typedef float wide
    __attribute__((vector_size(2 * sizeof(floats)), aligned(sizeof(float)), may_alias));

#define wide_sum(a, b)        ((a) + (b))
#define wide_difference(a, b) ((a) - (b))
#define wide_product(a, b)    ((a) * (b))
#define wide_scaled(a, x)     ((a) * (x))
#define wide_load(from)       (*(const volatile wide *)(from)) /* which gcc then does only once */
#define wide_store(to, a)     (*(wide *)(to) = (a))
#define wide_of(low, high)                                                                         \
    __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)
#define wide_low(a)  __builtin_shufflevector(a, a, 0, 1, 2, 3, 4, 5, 6, 7)
#define wide_high(a) __builtin_shufflevector(a, a, 8, 9, 10, 11, 12, 13, 14, 15)
#define wide_parts_swapped(a)                                                                      \
    __builtin_shufflevector(a, a, 1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14)
#define wide_plus(a, x) ((a) + (x))
#define wide_swapped(a)                                                                            \
    __builtin_shufflevector(a, a, 8, 9, 10, 11, 12, 13, 14, 15, 0, 1, 2, 3, 4, 5, 6, 7)

#else

#define WIDE(type, name) VECTORIZED type name
#define WIDE_SUMS        4

typedef struct {
    floats low, high;
} wide;

LANEWISE wide wide_of(floats low, floats high)
{
    return (wide){low, high};
}

LANEWISE floats wide_low(wide a)
{
    return a.low;
}

LANEWISE floats wide_high(wide a)
{
    return a.high;
}

LANEWISE wide wide_swapped(wide a)
{
    return (wide){a.high, a.low};
}

/* Of each complex number. */
LANEWISE wide wide_parts_swapped(wide a)
{
    return (wide){floats_pick(a.low, a.low, 1, 0, 3, 2, 5, 4, 7, 6),
                  floats_pick(a.high, a.high, 1, 0, 3, 2, 5, 4, 7, 6)};
}

LANEWISE wide wide_plus(wide a, float x)
{
    return (wide){a.low + x, a.high + x};
}

LANEWISE wide wide_sum(wide a, wide b)
{
    return (wide){a.low + b.low, a.high + b.high};
}

LANEWISE wide wide_difference(wide a, wide b)
{
    return (wide){a.low - b.low, a.high - b.high};
}

LANEWISE wide wide_product(wide a, wide b)
{
    return (wide){a.low * b.low, a.high * b.high};
}

LANEWISE wide wide_scaled(wide a, float x)
{
    return (wide){a.low * x, a.high * x};
}

LANEWISE wide wide_load(const void *from)
{
    return (wide){floats_load_once(from), floats_load_once((const float *)from + LANES)};
}

LANEWISE void wide_store(void *to, wide a)
{
    floats_store(to, a.low);
    floats_store((float *)to + LANES, a.high);
}

#endif

/* j x and -j x, for LANES complex numbers. */
#define wide_turned(x)      wide_product(wide_parts_swapped(x), wide_of(PAIR_SIGNS, PAIR_SIGNS))
#define wide_turned_back(x) wide_product(wide_parts_swapped(x), wide_of(-PAIR_SIGNS, -PAIR_SIGNS))
#define PAIR_SIGNS          ((floats){-1, 1, -1, 1, -1, 1, -1, 1})

#endif
