/* The search on a trained codebook, with neighbouring states in the lanes of a vector.
 *
 * The lowest rates are inlined for each number of states, and so unrolled.
 */
#include "trellis/lanes.h"
#include "trellis/trellis.h"

/* What is constant in one inlined copy of a stage. */
struct form {
    size_t state_count;
    unsigned bits;
    bool is_sized;
};

/* The metrics that LANE_COUNT branches start from. They are the `part`th of those that leave one
 * vector of states. */
INLINE lanes metrics_before(const int32_t *states, size_t part, unsigned bits)
{
    if (LANE_COUNT <= (size_t)1 << bits)
        return (lanes){0} + states[part * LANE_COUNT >> bits];
    return lanes_pick(lanes_load(states),
                      (lanes_count_up() + (int32_t)(part * LANE_COUNT)) >> bits);
}

INLINE void advance_stage(struct form form, const struct stage *stage, shorts sample,
                          const int32_t *before, lanes *restrict after)
{
    const shorts *points = (const shorts *)stage->points;
    const shorts size = (shorts){0} + stage->size;
    const size_t vector_count = form.state_count / LANE_COUNT;
    const size_t turn_count = (size_t)1 << form.bits; /* the branches into each state */
    const size_t part_count = turn_count < vector_count ? turn_count : vector_count;

    for (size_t first = 0; first < vector_count; first += part_count) {
        UNROLLED
        for (size_t part = 0; part < part_count; part++) {
            lanes least = {0};

            UNROLLED
            for (size_t turn = 0; turn < turn_count; turn++) {
                const size_t block = turn * vector_count + first;
                const shorts point = points[block + part];
                const lanes metrics =
                    shorts_energy((form.is_sized ? point : shorts_product(point, size)) - sample) +
                    metrics_before(before + (block * LANE_COUNT >> form.bits), part, form.bits);

                least = turn == 0 ? metrics : lanes_min(least, metrics);
            }
            after[first + part] = least;
        }
    }
}

INLINE void advance_stages(const struct trellis *trellis, size_t state_count, bool is_sized)
{
    int32_t *row = trellis->trial.metrics;

    for (size_t i = 0; i < trellis->stage_count; i++, row += state_count) {
        const struct stage *stage = &trellis->stages[i];
        lanes *next = (lanes *)(row + state_count);
        int32_t both_parts;

        memcpy(&both_parts, &trellis->trial.samples[i], sizeof both_parts);
        const shorts sample = (shorts)((lanes){0} + both_parts);

        if (stage->bits == 1)
            advance_stage((struct form){state_count, 1, is_sized}, stage, sample, row, next);
        else if (stage->bits == 2)
            advance_stage((struct form){state_count, 2, is_sized}, stage, sample, row, next);
        else if (stage->bits == 3)
            advance_stage((struct form){state_count, 3, is_sized}, stage, sample, row, next);
        else
            advance_stage((struct form){state_count, stage->bits < 4 ? 4 : stage->bits, is_sized},
                          stage, sample, row, next);
    }
}

INLINE void advance_states(const struct trellis *trellis, bool is_sized)
{
    if (trellis->state_count == 16)
        advance_stages(trellis, 16, is_sized);
    else if (trellis->state_count == 64)
        advance_stages(trellis, 64, is_sized);
    else
        advance_stages(trellis, 256, is_sized);
}

INLINE void trellis_lanes(const struct trellis *trellis)
{
    if (trellis->stages[0].size == ALREADY_SIZED)
        advance_states(trellis, true);
    else
        advance_states(trellis, false);
}
