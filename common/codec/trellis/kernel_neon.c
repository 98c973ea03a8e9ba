/* The searches on AArch64's NEON: 4 trials or states at a time. */
#include <arm_neon.h>

#define VECTOR_BYTES 16
#define TABLE_LANES  4
#include "trellis/search_lanes.h"
#include "trellis/trellis_lanes.h"

INLINE lanes lanes_min(lanes a, lanes b)
{
    return (lanes)vminq_s32((int32x4_t)a, (int32x4_t)b);
}

/* NEON picks bytes, so lane n is asked for as bytes 4n to 4n + 3. */
INLINE lanes lanes_pick(lanes from, lanes indexes)
{
    return (lanes)vqtbl1q_u8((uint8x16_t)from, (uint8x16_t)(indexes * 0x04040404 + 0x03020100));
}

INLINE lanes lanes_look_up(const int32_t *table, lanes indexes)
{
    return lanes_pick(lanes_load(table), indexes);
}

INLINE lanes shorts_energy(shorts a)
{
    const int16x4_t low = vget_low_s16((int16x8_t)a);

    return (lanes)vpaddq_s32(vmull_s16(low, low), vmull_high_s16((int16x8_t)a, (int16x8_t)a));
}

INLINE shorts shorts_max(shorts a, shorts b)
{
    return (shorts)vmaxq_s16((int16x8_t)a, (int16x8_t)b);
}

INLINE shorts shorts_product(shorts a, shorts b)
{
    return (shorts)vqrdmulhq_s16((int16x8_t)a, (int16x8_t)b);
}

INLINE shorts shorts_lows(shorts a, shorts b)
{
    return (shorts)vzip1q_s64((int64x2_t)a, (int64x2_t)b);
}

INLINE shorts shorts_highs(shorts a, shorts b)
{
    return (shorts)vzip2q_s64((int64x2_t)a, (int64x2_t)b);
}

INLINE lanes shorts_widen(shorts a)
{
    return (lanes)vmovl_s16(vget_low_s16((int16x8_t)a));
}

size_t search_neon(const struct search *search, uint8_t *states)
{
    return search_lanes(search, states);
}

void trellis_neon(const struct trellis *trellis)
{
    trellis_lanes(trellis);
}
