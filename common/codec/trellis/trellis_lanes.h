/* The search on a trained codebook, with neighbouring states in the lanes of a vector.
 *
 * A stage is inlined for each rate and number of states, so that its shuffles are constants.
 */
#include "trellis/lanes.h"
#include "trellis/trellis.h"

#define BLOCK_VECTORS 8

_Static_assert(NTCQ_MAX_BITS == 6, "advance_stages() has a line for each rate");

/* What is constant in one inlined copy of a stage. */
struct form {
    size_t state_count;
    unsigned bits;
    bool is_sized;
};

/* A stage's inputs, from some branch on. */
struct branches {
    const shorts *points;
    const int32_t *before; /* the metric that the first branch starts from */
    shorts size, sample;
};

INLINE struct branches skip_vectors(struct form form, struct branches branches, size_t count)
{
    branches.points += count;
    branches.before += count * LANE_COUNT >> form.bits;
    return branches;
}

/* The metrics that LANE_COUNT branches start from. No load straddles two of the last stage's
 * stores, as it would then wait until both had reached the cache. */
INLINE lanes metrics_before(const int32_t *before, size_t vector, unsigned bits)
{
    const size_t state = vector * LANE_COUNT >> bits;

    if (LANE_COUNT <= (size_t)1 << bits)
        return (lanes){0} + before[state];
    return lanes_look_up(before + state - state % TABLE_LANES,
                         (lanes_count_up() >> bits) + (int32_t)(state % TABLE_LANES));
}

INLINE lanes metrics_through(struct form form, struct branches branches, size_t vector)
{
    const shorts point = branches.points[vector];
    const shorts sized = form.is_sized ? point : shorts_product(point, branches.size);

    return shorts_energy(sized - branches.sample) +
           metrics_before(branches.before, vector, form.bits);
}

/* With few branches into each state, a vector of states takes them all in straight code. */
INLINE void advance_low_rate(struct form form, struct branches branches, lanes *restrict after)
{
    const size_t vector_count = form.state_count / LANE_COUNT;
    const size_t turn_count = (size_t)1 << form.bits; /* the branches into each state */
    const size_t part_count = turn_count < vector_count ? turn_count : vector_count;

    for (size_t first = 0; first < vector_count; first += part_count) {
        UNROLLED
        for (size_t part = 0; part < part_count; part++) {
            lanes least = metrics_through(form, branches, part);

            UNROLLED
            for (size_t turn = 1; turn < turn_count; turn++)
                least =
                    lanes_min(least, metrics_through(form, branches, turn * vector_count + part));
            after[first + part] = least;
        }
        branches = skip_vectors(form, branches, part_count);
    }
}

/* With many branches into each state, a block of vectors stays in registers while the loop runs
 * over the branches. */
INLINE void advance_high_rate(struct form form, struct branches branches, lanes *restrict after)
{
    const size_t vector_count = form.state_count / LANE_COUNT;
    const size_t part_count = BLOCK_VECTORS < vector_count ? BLOCK_VECTORS : vector_count;

    for (size_t first = 0; first < vector_count; first += part_count) {
        lanes least[BLOCK_VECTORS];

        UNROLLED
        for (size_t part = 0; part < part_count; part++)
            least[part] = (lanes){0} + INT32_MAX;
        for (size_t turn = 0; turn < (size_t)1 << form.bits; turn++) {
            const struct branches block = skip_vectors(form, branches, turn * vector_count + first);

            UNROLLED
            for (size_t part = 0; part < part_count; part++)
                least[part] = lanes_min(least[part], metrics_through(form, block, part));
        }
        UNROLLED
        for (size_t part = 0; part < part_count; part++)
            after[first + part] = least[part];
    }
}

INLINE void advance_stages(const struct trellis *trellis, size_t state_count, bool is_sized)
{
    const struct stage *stage = trellis->stages;
    const struct fixed *samples = trellis->trial.samples;
    int32_t *row = trellis->trial.metrics;

    for (const struct stage *end = stage + trellis->stage_count; stage < end; stage++) {
        lanes *next = (lanes *)(row + state_count);
        int32_t both_parts;

        memcpy(&both_parts, samples++, sizeof both_parts);
        const struct branches branches = {
            .points = (const shorts *)stage->points,
            .before = row,
            .size = (shorts){0} + stage->size,
            .sample = (shorts)((lanes){0} + both_parts),
        };

        if (stage->bits == 1)
            advance_low_rate((struct form){state_count, 1, is_sized}, branches, next);
        else if (stage->bits == 2)
            advance_low_rate((struct form){state_count, 2, is_sized}, branches, next);
        else if (stage->bits == 3)
            advance_low_rate((struct form){state_count, 3, is_sized}, branches, next);
        else if (stage->bits == 4)
            advance_high_rate((struct form){state_count, 4, is_sized}, branches, next);
        else if (stage->bits == 5)
            advance_high_rate((struct form){state_count, 5, is_sized}, branches, next);
        else
            advance_high_rate((struct form){state_count, 6, is_sized}, branches, next);
        row += state_count;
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
