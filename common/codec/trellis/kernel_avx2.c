/* The searches on AVX2: 8 trials or states at a time. */
#include <immintrin.h>

#define VECTOR_BYTES 32
#include "trellis/search_lanes.h"
#include "trellis/trellis_lanes.h"

INLINE lanes lanes_min(lanes a, lanes b)
{
    return (lanes)_mm256_min_epi32((__m256i)a, (__m256i)b);
}

INLINE lanes lanes_pick(lanes from, lanes indexes)
{
    return (lanes)_mm256_permutevar8x32_epi32((__m256i)from, (__m256i)indexes);
}

INLINE lanes shorts_energy(shorts a)
{
    return (lanes)_mm256_madd_epi16((__m256i)a, (__m256i)a);
}

INLINE shorts shorts_max(shorts a, shorts b)
{
    return (shorts)_mm256_max_epi16((__m256i)a, (__m256i)b);
}

INLINE shorts shorts_product(shorts a, shorts b)
{
    return (shorts)_mm256_mulhrs_epi16((__m256i)a, (__m256i)b);
}

INLINE shorts shorts_lows(shorts a, shorts b)
{
    return (shorts)_mm256_unpacklo_epi64((__m256i)a, (__m256i)b);
}

INLINE shorts shorts_highs(shorts a, shorts b)
{
    return (shorts)_mm256_unpackhi_epi64((__m256i)a, (__m256i)b);
}

INLINE lanes shorts_widen(shorts a)
{
    return (lanes)_mm256_unpacklo_epi16((__m256i)a, (__m256i)a) >> 16;
}

size_t search_avx2(const struct search *search, uint8_t *states)
{
    return search_lanes(search, states);
}

void trellis_avx2(const struct trellis *trellis)
{
    trellis_lanes(trellis);
}
