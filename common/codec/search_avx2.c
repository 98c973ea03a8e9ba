/* The search on AVX2: 8 trials at a time. */
#include <immintrin.h>
#include <stdint.h>

typedef int32_t lanes __attribute__((vector_size(32)));

static inline lanes lanes_max(lanes a, lanes b)
{
    return (lanes)_mm256_max_epi32((__m256i)a, (__m256i)b);
}

/* Takes each lane as a pair of int16_t, and sums the two products. */
static inline lanes lanes_dot(lanes a, lanes b)
{
    return (lanes)_mm256_madd_epi16((__m256i)a, (__m256i)b);
}

#include "search_lanes.h"

size_t search_avx2(const struct search *search, const struct fixed *samples, uint8_t *states)
{
    return search_lanes(search, samples, states);
}
