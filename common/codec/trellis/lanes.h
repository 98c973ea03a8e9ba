/* What the searches ask of a vector kernel, which is all that differs between CPUs.
 *
 * A kernel defines VECTOR_BYTES and TABLE_LANES, includes search_lanes.h and trellis_lanes.h, and
 * defines the operations below. Sums, shifts and masks are the compiler's own vector arithmetic.
 */
#ifndef NTCQ_TRELLIS_LANES_H
#define NTCQ_TRELLIS_LANES_H

#include <stdint.h>
#include <string.h>

#include "numeric/vector.h"

typedef int32_t lanes __attribute__((vector_size(VECTOR_BYTES)));
typedef int16_t shorts __attribute__((vector_size(VECTOR_BYTES)));

#define LANE_COUNT (sizeof(lanes) / sizeof(int32_t))

/* When loops are unrolled and inlined for a constant code, tables and small arrays stay in
 * registers. */
#define INLINE static inline __attribute__((always_inline))

INLINE lanes lanes_min(lanes a, lanes b);
INLINE lanes lanes_pick(lanes from, lanes indexes);

/* Picks from TABLE_LANES numbers in memory, which is as many as one cheap shuffle reaches. */
INLINE lanes lanes_look_up(const int32_t *table, lanes indexes);

/* In each lane, the sum of the squares of its two shorts. */
INLINE lanes shorts_energy(shorts a);

INLINE shorts shorts_max(shorts a, shorts b);

/* q15_product() of each pair. */
INLINE shorts shorts_product(shorts a, shorts b);

/* These take each run of eight shorts as a low four and a high four. The first two give a's four
 * and then b's, and the last gives the low four as lanes. */
INLINE shorts shorts_lows(shorts a, shorts b);
INLINE shorts shorts_highs(shorts a, shorts b);
INLINE lanes shorts_widen(shorts a);

INLINE lanes lanes_load(const void *from)
{
    lanes loaded;

    memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

INLINE lanes lanes_count_up(void)
{
    static const int32_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

    return lanes_load(numbers);
}

INLINE int32_t lanes_least(lanes a)
{
    UNROLLED
    for (int32_t distance = 1; distance < (int32_t)LANE_COUNT; distance *= 2)
        a = lanes_min(a, lanes_pick(a, lanes_count_up() ^ distance));
    return a[0];
}

INLINE shorts shorts_load(const void *from)
{
    return (shorts)lanes_load(from);
}

#endif
