/* Eight floats side by side. Each lane is plain IEEE arithmetic in a fixed order, so it gives the
 * bits that one float would, on every CPU. */
#ifndef NTCQ_NUMERIC_FLOATS_H
#define NTCQ_NUMERIC_FLOATS_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "vectorized.h"

#define LANES 8

typedef float floats __attribute__((vector_size(LANES * sizeof(float))));
typedef int32_t ints __attribute__((vector_size(LANES * sizeof(int32_t))));

/* States what always holds, for compilers and analyzers. The sanitizers check it. */
#define ASSUME(condition) ((condition) ? (void)0 : __builtin_unreachable())

/* For an array, so that no vector of it is split between two cache lines. */
#define ALIGNED _Alignas(sizeof(floats))

/* The lanes with these numbers, of a's and then b's. */
#ifdef __clang__
#define floats_pick(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define floats_pick(a, b, ...) __builtin_shuffle(a, b, (ints){__VA_ARGS__})
#endif

/* Rounds an address up to the alignment of ALIGNED. */
static inline void *vector_boundary(void *place)
{
    return (uint8_t *)place + -(uintptr_t)place % sizeof(floats);
}

static inline int32_t bits_of(float x)
{
    int32_t bits;

    memcpy(&bits, &x, sizeof bits);
    return bits;
}

static inline float float_of(int32_t bits)
{
    float x;

    memcpy(&x, &bits, sizeof x);
    return x;
}

/* log2(x) to within 0.09. */
static inline float rough_log(float x)
{
    return (float)bits_of(x) * 0x1p-23F - 127;
}

LANEWISE floats floats_load(const void *from)
{
    floats loaded;

    memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

/* For a vector that is used twice, which gcc would otherwise load twice. */
LANEWISE floats floats_load_once(const float *from)
{
    typedef float unaligned
        __attribute__((vector_size(sizeof(floats)), aligned(sizeof(float)), may_alias));

    return *(const volatile unaligned *)from;
}

LANEWISE void floats_store(void *to, floats a)
{
    memcpy(to, &a, sizeof a);
}

LANEWISE void floats_store_halves(void *low, void *high, floats a)
{
    typedef float half __attribute__((vector_size(sizeof(floats) / 2)));

    memcpy(low, &(half){a[0], a[1], a[2], a[3]}, sizeof(half));
    memcpy(high, &(half){a[4], a[5], a[6], a[7]}, sizeof(half));
}

/* As integers, since in a VECTORIZED function gcc 12 often fills floats in one lane at a time. */
LANEWISE floats floats_all(float x)
{
    return (floats)((ints){0} + bits_of(x));
}

LANEWISE float floats_total(floats a)
{
    a += floats_pick(a, a, 4, 5, 6, 7, 0, 1, 2, 3);
    a += floats_pick(a, a, 2, 3, 0, 1, 6, 7, 4, 5);
    return a[0] + a[1];
}

/* Three rounds of interleaving turn rows into columns. */
LANEWISE void floats_transpose(floats rows[LANES])
{
    floats pairs[LANES];
    floats fours[LANES];

    UNROLLED
    for (size_t k = 0; k < LANES; k += 2) {
        pairs[k] = floats_pick(rows[k], rows[k + 1], 0, 8, 1, 9, 4, 12, 5, 13);
        pairs[k + 1] = floats_pick(rows[k], rows[k + 1], 2, 10, 3, 11, 6, 14, 7, 15);
    }
    UNROLLED
    for (size_t k = 0; k < LANES; k += 2) {
        const floats *pair = pairs + k / 4 * 4 + k / 2 % 2;

        fours[k] = floats_pick(pair[0], pair[2], 0, 1, 8, 9, 4, 5, 12, 13);
        fours[k + 1] = floats_pick(pair[0], pair[2], 2, 3, 10, 11, 6, 7, 14, 15);
    }
    UNROLLED
    for (size_t k = 0; k < LANES / 2; k++) {
        rows[k] = floats_pick(fours[k], fours[k + 4], 0, 1, 2, 3, 8, 9, 10, 11);
        rows[k + 4] = floats_pick(fours[k], fours[k + 4], 4, 5, 6, 7, 12, 13, 14, 15);
    }
}

LANEWISE floats floats_root(floats a)
{
    for (size_t i = 0; i < LANES; i++)
        a[i] = sqrtf(a[i]);
    return a;
}

/* Each lane of the mask is a comparison's result. */
LANEWISE floats floats_where(ints mask, floats a, floats b)
{
    return (floats)((mask & (ints)a) | (~mask & (ints)b));
}

LANEWISE floats floats_min(floats a, floats b)
{
    for (size_t i = 0; i < LANES; i++)
        a[i] = a[i] < b[i] ? a[i] : b[i];
    return a;
}

LANEWISE floats floats_max(floats a, floats b)
{
    for (size_t i = 0; i < LANES; i++)
        a[i] = a[i] > b[i] ? a[i] : b[i];
    return a;
}

LANEWISE floats floats_clamped(floats a, float low, float high)
{
    return floats_min(floats_max(a, floats_all(low)), floats_all(high));
}

LANEWISE float floats_greatest(floats a)
{
    a = floats_max(a, floats_pick(a, a, 4, 5, 6, 7, 0, 1, 2, 3));
    a = floats_max(a, floats_pick(a, a, 2, 3, 0, 1, 6, 7, 4, 5));
    return a[0] > a[1] ? a[0] : a[1];
}

LANEWISE floats floats_of(ints a)
{
    return __builtin_convertvector(a, floats);
}

/* Cut toward zero. */
LANEWISE ints ints_of(floats a)
{
    return __builtin_convertvector(a, ints);
}

/* log2(a) to within 0.01: the float's bits, with a quadratic correction between powers of 2. */
LANEWISE floats floats_log(floats a)
{
    const floats fraction = floats_of((ints)a & 0x7fffff) * 0x1p-23F;

    return floats_of((ints)a) * 0x1p-23F - 127 + 0.3466F * fraction * (1 - fraction);
}

/* 2^a to within 0.02%, for a from -100 to 100. */
LANEWISE floats floats_power(floats a)
{
    const ints whole = ints_of(a + 127);
    const floats t = a + 127 - floats_of(whole);

    return (floats)(whole << 23) * (1 + t * (0.6951F + t * (0.2276F + t * 0.0773F)));
}

LANEWISE float floats_sum(const float *x, size_t count)
{
    floats sums = {0};
    float sum = 0;
    size_t i = 0;

    for (; i + LANES <= count; i += LANES)
        sums += floats_load(x + i);
    for (; i < count; i++)
        sum += x[i];
    return sum + floats_total(sums);
}

/* These take at least one number, and only numbers that are not negative. Those compare as their
 * bits do, which compilers are free to vectorize. */
LANEWISE float greatest(const float *x, size_t count)
{
    int32_t most = 0;

    for (size_t i = 0; i < count; i++)
        most = bits_of(x[i]) > most ? bits_of(x[i]) : most;
    return float_of(most);
}

LANEWISE size_t first_place_of(float value, const float *x, size_t count)
{
    int32_t first = INT32_MAX;

    for (int32_t i = 0; i < (int32_t)count; i++) {
        const int32_t place = i | (bits_of(x[i]) == bits_of(value) ? 0 : INT32_MAX);

        first = place < first ? place : first;
    }
    ASSUME((size_t)first < count);
    return (size_t)first;
}

LANEWISE size_t first_greatest(const float *x, size_t count)
{
    return first_place_of(greatest(x, count), x, count);
}

#endif
