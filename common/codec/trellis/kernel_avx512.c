/* The searches on AVX-512: 16 trials or states at a time. */
#include <immintrin.h>

#define VECTOR_BYTES 64
#define TABLE_LANES  16
#include "trellis/search_lanes.h"
#include "trellis/trellis_lanes.h"

INLINE lanes lanes_min(lanes a, lanes b)
{
    return (lanes)_mm512_min_epi32((__m512i)a, (__m512i)b);
}

INLINE lanes lanes_pick(lanes from, lanes indexes)
{
    return (lanes)_mm512_permutexvar_epi32((__m512i)indexes, (__m512i)from);
}

INLINE lanes lanes_look_up(const int32_t *table, lanes indexes)
{
    return lanes_pick(lanes_load(table), indexes);
}

INLINE lanes shorts_energy(shorts a)
{
    return (lanes)_mm512_madd_epi16((__m512i)a, (__m512i)a);
}

INLINE shorts shorts_max(shorts a, shorts b)
{
    return (shorts)_mm512_max_epi16((__m512i)a, (__m512i)b);
}

INLINE shorts shorts_product(shorts a, shorts b)
{
    return (shorts)_mm512_mulhrs_epi16((__m512i)a, (__m512i)b);
}

INLINE shorts shorts_lows(shorts a, shorts b)
{
    return (shorts)_mm512_unpacklo_epi64((__m512i)a, (__m512i)b);
}

INLINE shorts shorts_highs(shorts a, shorts b)
{
    return (shorts)_mm512_unpackhi_epi64((__m512i)a, (__m512i)b);
}

INLINE lanes shorts_widen(shorts a)
{
    return (lanes)_mm512_unpacklo_epi16((__m512i)a, (__m512i)a) >> 16;
}

size_t search_avx512(const struct search *search, uint8_t *states)
{
    return search_lanes(search, states);
}

void trellis_avx512(const struct trellis *trellis)
{
    trellis_lanes(trellis);
}
