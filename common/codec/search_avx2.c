/* The searches on AVX2: 8 trials or states at a time. */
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

static inline lanes lanes_min(lanes a, lanes b)
{
    return (lanes)_mm256_min_epi32((__m256i)a, (__m256i)b);
}

static inline lanes lanes_pick(lanes from, lanes indexes)
{
    return (lanes)_mm256_permutevar8x32_epi32((__m256i)from, (__m256i)indexes);
}

/* For each int16_t, point * size / 2^15 - sample. */
static inline lanes lanes_offset(lanes points, lanes size, lanes sample)
{
    return (lanes)_mm256_sub_epi16(_mm256_mulhrs_epi16((__m256i)points, (__m256i)size),
                                   (__m256i)sample);
}

#include "search_lanes.h"
#include "trellis_lanes.h"

size_t search_avx2(const struct search *search, const struct fixed *samples, uint8_t *states)
{
    return search_lanes(search, samples, states);
}

void trellis_avx2(const struct trellis *trellis)
{
    trellis_lanes(trellis);
}
