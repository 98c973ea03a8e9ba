/* The search on a trained codebook, with neighbouring states in the lanes of a vector.
 *
 * A kernel includes it after search_lanes.h, and also defines lanes_min(), lanes_pick() and
 * lanes_offset(). The lowest rates are inlined for each number of states, and so unrolled.
 */
#include "trellis.h"

INLINE void advance_stage(const struct stage *stage, unsigned bits, size_t state_count,
                          const lanes *before, lanes *restrict after)
{
    const lanes *points = (const lanes *)stage->points;
    const lanes size = (lanes){0} + stage->size * 0x10001;
    const size_t vector_count = state_count / LANE_COUNT;
    const size_t turn_count = (size_t)1 << bits; /* the branches into each state */
    lanes spread;
    int32_t sample;

    memcpy(&sample, &stage->sample, sizeof sample);
    for (size_t lane = 0; lane < LANE_COUNT; lane++)
        spread[lane] = (int32_t)(lane >> bits);

    for (size_t to = 0; to < vector_count; to++) {
        lanes least = (lanes){0} + INT32_MAX;

        UNROLLED
        for (size_t turn = 0; turn < turn_count; turn++) {
            const size_t branches = turn * vector_count + to;
            const size_t from = branches * LANE_COUNT >> bits;
            const lanes offset = lanes_offset(points[branches], size, (lanes){0} + sample);
            const lanes metrics =
                LANE_COUNT <= turn_count
                    ? (lanes){0} + ((const int32_t *)before)[from]
                    : lanes_pick(before[from / LANE_COUNT], spread + (int32_t)(from % LANE_COUNT));

            least = lanes_min(least, metrics + lanes_dot(offset, offset));
        }
        after[to] = least;
    }
}

INLINE void advance_stages(const struct trellis *trellis, size_t state_count)
{
    lanes *row = (lanes *)trellis->metrics;

    for (size_t i = 0; i < trellis->stage_count; i++, row += state_count / LANE_COUNT) {
        const struct stage *stage = &trellis->stages[i];
        lanes *next = row + state_count / LANE_COUNT;

        if (stage->bits == 1)
            advance_stage(stage, 1, state_count, row, next);
        else if (stage->bits == 2)
            advance_stage(stage, 2, state_count, row, next);
        else if (stage->bits == 3)
            advance_stage(stage, 3, state_count, row, next);
        else
            advance_stage(stage, stage->bits < 4 ? 4 : stage->bits, state_count, row, next);
    }
}

INLINE void trellis_lanes(const struct trellis *trellis)
{
    if (trellis->state_count == 16)
        advance_stages(trellis, 16);
    else if (trellis->state_count == 64)
        advance_stages(trellis, 64);
    else
        advance_stages(trellis, 256);
}
