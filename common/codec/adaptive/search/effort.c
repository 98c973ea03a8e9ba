/* The table of efforts. */
#include "adaptive/search/effort.h"

#include "adaptive/format/method.h"

#define TINY_BLOCK  8  /* weights */
#define SMALL_BLOCK 48 /* likewise */

#define FIRST_ROUNDS 16 /* of refinement, in a first report. Those are rare, and gain most. */

#define SHORT_RATIO 1.3F

/* Factors on the table's refinement_rounds. */
#define WIDE_REFINEMENT  4
#define SHORT_REFINEMENT 3

static const struct effort efforts[] = {
    [NTCQ_EFFORT_FAST] =
        {
            .predictor_ratio = 1,
            .unpredicted_ratio = 4,
            .most_left = 0.85F,
            .least_share = 0.03F,
            .rare_period = 32,
            .component_count = 2,
            .polar_count = 2,
            .polar_ratio = 1.15F,
            .polar_to_gaussian_ratio = 1.2F,
            .phase_searches = 1,
            .lane_ratio = 1,
            .gaussian_count = 2,
            .gaussian_ratio = 1,
            .phase_divisor = 16,
            .level_tolerance = 1,
            .slack = 0.1F,
        },
    [NTCQ_EFFORT_NORMAL] =
        {
            .predictor_ratio = 1.2F,
            .unpredicted_ratio = 6,
            .most_left = 1,
            .least_share = 0.02F,
            .rare_period = 20,
            .component_count = 4,
            .shaping_ratio = 1.2F,
            .shaping_rounds = 3,
            .predicted_shaping_rounds = 1,
            .polar_count = 2,
            .polar_ratio = 1.25F,
            .polar_to_gaussian_ratio = 1.4F,
            .phase_searches = 2,
            .lane_ratio = 1.07F,
            .gaussian_count = 4,
            .gaussian_ratio = 1.15F,
            .phase_divisor = 1,
            .shift_count = 3,
            .level_tolerance = 0.33F,
            .slack = 0.63F,
            .refinement_rounds = 2,
        },
    [NTCQ_EFFORT_BEST] =
        {
            .predictor_ratio = 100,
            .unpredicted_ratio = 100,
            .most_left = 1,
            .rare_period = 1,
            .component_count = 8,
            .shaping_ratio = 1.5F,
            .shaping_rounds = 8,
            .predicted_shaping_rounds = 2,
            .polar_count = 6,
            .polar_ratio = 3,
            .polar_to_gaussian_ratio = 5,
            .phase_searches = 6,
            .lane_ratio = 1.3F,
            .gaussian_count = 6,
            .gaussian_ratio = 1.6F,
            .phase_divisor = 1,
            .shift_count = 8,
            .slack = 1.2F,
            .refinement_rounds = 18,
        },
};

static bool is_short(const struct layout *layout)
{
    return layout_bits(layout, 0) < SHORT_BLOCK_BITS;
}

/* The guesses are less reliable for small blocks, which are also quick to search, so those get a
 * wider search. */
static struct effort normal_effort_for(const struct layout *layout)
{
    struct effort chosen = efforts[NTCQ_EFFORT_NORMAL];

    if (layout->block_size <= TINY_BLOCK)
        return effort_on_all_methods();
    if (layout->block_size <= SMALL_BLOCK) {
        chosen.predictor_ratio = 1.5F;
        chosen.least_share = 0;
        chosen.gaussian_count = 6;
        chosen.gaussian_ratio = 1.5F;
        chosen.polar_to_gaussian_ratio = 2;
        chosen.shift_count = 4;
        chosen.slack = 1;
        chosen.refinement_rounds *= is_short(layout) ? SHORT_REFINEMENT : 1;
    }

    /* What a prediction leaves of several subbands is like noise, which shaping has done enough
     * for. */
    chosen.refines_only_unpredicted =
        layout->block_subbands > 1 && layout_bits(layout, 0) >= 2 * SHORT_BLOCK_BITS;
    return chosen;
}

struct effort effort_for(enum ntcq_effort effort, const struct layout *layout, bool is_first)
{
    struct effort chosen =
        effort == NTCQ_EFFORT_NORMAL ? normal_effort_for(layout) : efforts[effort];

    /* Refinement gains most from the subbands' phases, so it gets more rounds with several. */
    if (effort == NTCQ_EFFORT_BEST && layout->block_subbands > 1)
        chosen.refinement_rounds *= WIDE_REFINEMENT;

    if (effort == NTCQ_EFFORT_NORMAL && is_first)
        chosen.refinement_rounds = FIRST_ROUNDS;

    /* In a short block, the bits that code the method matter more than the guesses assume, and a
     * method that goes unused for a while becomes too costly to fit. */
    if (is_short(layout)) {
        chosen.least_share = 0;
        chosen.gaussian_ratio = fmaxf(chosen.gaussian_ratio, SHORT_RATIO);
        chosen.predictor_ratio = fmaxf(chosen.predictor_ratio, SHORT_RATIO);
        chosen.most_left = 1;
        chosen.polar_count *= 2;
        chosen.gaussian_count *= 2;
    }
    return chosen;
}

struct effort effort_on_all_methods(void)
{
    struct effort chosen = efforts[NTCQ_EFFORT_BEST];

    chosen.refinement_rounds = 0;
    return chosen;
}
