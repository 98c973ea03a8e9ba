/* The search on AVX-512: 16 trials at a time. */
#include <immintrin.h>
#include <stdint.h>

typedef int32_t lanes __attribute__((vector_size(64)));

static inline lanes lanes_max(lanes a, lanes b)
{
    return (lanes)_mm512_max_epi32((__m512i)a, (__m512i)b);
}

/* Takes each lane as a pair of int16_t, and sums the two products. */
static inline lanes lanes_dot(lanes a, lanes b)
{
    return (lanes)_mm512_madd_epi16((__m512i)a, (__m512i)b);
}

#include "search_lanes.h"

size_t search_avx512(const struct search *search, const struct fixed *samples, uint8_t *states)
{
    return search_lanes(search, samples, states);
}
