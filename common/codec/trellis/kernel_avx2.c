/* The searches on AVX2: 8 trials or states at a time. */
#include <immintrin.h>

#define VECTOR_BYTES 32
#define TABLE_LANES  4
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

/* A shuffle across the halves is slow on Zen 1 to 3, so the table is loaded into both. Lane n is
 * asked for as bytes 4n to 4n + 3. */
INLINE lanes lanes_look_up(const int32_t *table, lanes indexes)
{
    const __m256i twice = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table));

    return (lanes)_mm256_shuffle_epi8(twice, (__m256i)(indexes * 0x04040404 + 0x03020100));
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
