/* The candidates of a block that are worth a look, each with its guesses. */
#ifndef NTCQ_ADAPTIVE_SEARCH_SHORTLIST_H
#define NTCQ_ADAPTIVE_SEARCH_SHORTLIST_H

#include "adaptive/search/aim.h"
#include "adaptive/search/candidates.h"
#include "adaptive/search/components.h"
#include "adaptive/search/effort.h"

struct shortlist {
    struct aimer aimer;
    ALIGNED struct cfloat missed[PREDICTOR_COUNT][MAX_BLOCK]; /* by each predictor */
    size_t count;
    struct candidate list[(PREDICTOR_COUNT + 1) * BASIS_COUNT + MOST_PICKED];
};

void shortlist_make(struct shortlist *shortlist, const struct effort *effort,
                    struct candidates *candidates);

/* The least guess for a quantizer, and the candidate that has it (NULL if it is infinite). */
double shortlist_least(struct shortlist *shortlist, enum quantizer quantizer);
struct candidate *shortlist_first(struct shortlist *shortlist, enum quantizer quantizer);

/* The one without a predictor whose first coefficient along this basis is strongest, or NULL. */
const struct candidate *shortlist_unpredicted(const struct shortlist *shortlist, enum basis basis);

#endif
