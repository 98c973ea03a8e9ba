/* How much of each kind of search an effort makes. */
#ifndef NTCQ_ADAPTIVE_SEARCH_EFFORT_H
#define NTCQ_ADAPTIVE_SEARCH_EFFORT_H

#include "adaptive/format/layout.h"

/* An option is searched only if its estimated loss is within a ratio of a reference loss. */
struct effort {
    /* The shortlist. The reference is the best predictor's loss. */
    float predictor_ratio, unpredicted_ratio;
    float most_left;      /* the most loss that a shortlisted predictor may have */
    float least_share;    /* of the recent reports, for a method to be looked at in every block */
    unsigned rare_period; /* the others are looked at in one block of so many */
    unsigned component_count; /* of a mixture, up to MOST_PICKED */

    /* Shaping, for blocks of several subbands. */
    float shaping_ratio;
    unsigned shaping_rounds, predicted_shaping_rounds;

    /* The polar quantizer. The references are the least polar and the least Gaussian guess. */
    unsigned polar_count; /* of candidates, at most */
    float polar_ratio, polar_to_gaussian_ratio;
    unsigned phase_searches; /* for each */
    float lane_ratio;        /* for one of those, against the best report so far */

    /* The Gaussian quantizer. The reference is the best report so far. */
    unsigned gaussian_count;
    float gaussian_ratio;
    unsigned phase_divisor; /* of the settings' phase count */
    unsigned shift_count;   /* along a prediction */
    float level_tolerance;  /* the distance from a whole level, past which the next is tried too */
    float slack;            /* as in struct pruning */

    unsigned refinement_rounds;
    bool refines_only_unpredicted;
};

struct effort effort_for(enum ntcq_effort effort, const struct layout *layout, bool is_first);

/* NTCQ_EFFORT_BEST, which looks at every method, but without refinement. */
struct effort effort_on_all_methods(void);

#endif
