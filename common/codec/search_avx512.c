/* The searches on AVX-512: 16 trials or states at a time. */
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

static inline lanes lanes_min(lanes a, lanes b)
{
    return (lanes)_mm512_min_epi32((__m512i)a, (__m512i)b);
}

static inline lanes lanes_pick(lanes from, lanes indexes)
{
    return (lanes)_mm512_permutexvar_epi32((__m512i)indexes, (__m512i)from);
}

/* For each int16_t, point * size / 2^15 - sample. */
static inline lanes lanes_offset(lanes points, lanes size, lanes sample)
{
    return (lanes)_mm512_sub_epi16(_mm512_mulhrs_epi16((__m512i)points, (__m512i)size),
                                   (__m512i)sample);
}

#include "search_lanes.h"
#include "trellis_lanes.h"

size_t search_avx512(const struct search *search, const struct fixed *samples, uint8_t *states)
{
    return search_lanes(search, samples, states);
}

void trellis_avx512(const struct trellis *trellis)
{
    trellis_lanes(trellis);
}
