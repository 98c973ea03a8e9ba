/* The table of efforts. */
#include "adaptive/search/effort.h"

#include "adaptive/format/method.h"

#define TINY_BLOCK  8  /* weights */
#define SMALL_BLOCK 48 /* likewise */

#define SHORT_HOPE 1.3F

/* Times the rounds in the table. */
#define WIDE_POLISHING  4
#define SHORT_POLISHING 3

static const struct effort efforts[] = {
    [NTCQ_EFFORT_FAST] =
        {
            .predictor_hope = 1,
            .unpredicted_hope = 4,
            .most_left = 0.85F,
            .least_share = 0.03F,
            .rare_period = 32,
            .component_count = 2,
            .polar_count = 2,
            .polar_hope = 1.15F,
            .polar_hope_against_gaussian = 1.2F,
            .phase_searches = 1,
            .lane_hope = 1,
            .gaussian_count = 2,
            .gaussian_hope = 1,
            .phase_divisor = 16,
            .level_doubt = 1,
            .patience = 0.1F,
        },
    [NTCQ_EFFORT_NORMAL] =
        {
            .predictor_hope = 1.2F,
            .unpredicted_hope = 6,
            .most_left = 1,
            .least_share = 0.02F,
            .rare_period = 20,
            .component_count = 4,
            .shaping_hope = 1.2F,
            .shaping_rounds = 3,
            .predicted_shaping_rounds = 1,
            .polar_count = 2,
            .polar_hope = 1.25F,
            .polar_hope_against_gaussian = 1.4F,
            .phase_searches = 2,
            .lane_hope = 1.07F,
            .gaussian_count = 4,
            .gaussian_hope = 1.15F,
            .phase_divisor = 1,
            .shift_count = 3,
            .level_doubt = 0.33F,
            .patience = 0.63F,
            .polishing_rounds = 2,
        },
    [NTCQ_EFFORT_BEST] =
        {
            .predictor_hope = 100,
            .unpredicted_hope = 100,
            .most_left = 1,
            .rare_period = 1,
            .component_count = 8,
            .shaping_hope = 1.5F,
            .shaping_rounds = 8,
            .predicted_shaping_rounds = 2,
            .polar_count = 6,
            .polar_hope = 3,
            .polar_hope_against_gaussian = 5,
            .phase_searches = 6,
            .lane_hope = 1.3F,
            .gaussian_count = 6,
            .gaussian_hope = 1.6F,
            .phase_divisor = 1,
            .shift_count = 8,
            .patience = 1.2F,
            .polishing_rounds = 18,
        },
};

static bool is_short(const struct layout *layout)
{
    return layout_bits(layout, 0) < SHORT_BLOCK_BITS;
}

/* The guesses hold on average, so they tell less the fewer the weights are. Those are also quick to
 * search. */
static struct effort normal_effort_for(const struct layout *layout)
{
    struct effort chosen = efforts[NTCQ_EFFORT_NORMAL];

    if (layout->block_size <= TINY_BLOCK)
        return effort_on_all_methods();
    if (layout->block_size <= SMALL_BLOCK) {
        chosen.predictor_hope = 1.5F;
        chosen.least_share = 0;
        chosen.gaussian_count = 6;
        chosen.gaussian_hope = 1.5F;
        chosen.polar_hope_against_gaussian = 2;
        chosen.shift_count = 4;
        chosen.patience = 1;
        chosen.polishing_rounds *= is_short(layout) ? SHORT_POLISHING : 1;
    }
    return chosen;
}

struct effort effort_for(enum ntcq_effort effort, const struct layout *layout)
{
    struct effort chosen =
        effort == NTCQ_EFFORT_NORMAL ? normal_effort_for(layout) : efforts[effort];

    /* Without the subbands' phases to play with, polishing soon has nothing left to find. */
    if (effort == NTCQ_EFFORT_BEST && layout->block_subbands > 1)
        chosen.polishing_rounds *= WIDE_POLISHING;

    /* In a short block, what a method costs to name matters more than the guesses allow for, and
     * one that is passed over for a while no longer fits. */
    if (is_short(layout)) {
        chosen.least_share = 0;
        chosen.gaussian_hope = fmaxf(chosen.gaussian_hope, SHORT_HOPE);
        chosen.predictor_hope = fmaxf(chosen.predictor_hope, SHORT_HOPE);
        chosen.most_left = 1;
        chosen.polar_count *= 2;
        chosen.gaussian_count *= 2;
    }
    return chosen;
}

struct effort effort_on_all_methods(void)
{
    struct effort chosen = efforts[NTCQ_EFFORT_BEST];

    chosen.polishing_rounds = 0;
    return chosen;
}
