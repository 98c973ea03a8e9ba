/* Improves on the best report so far, by trying others near it. */
#ifndef NTCQ_ADAPTIVE_SEARCH_REFINEMENT_H
#define NTCQ_ADAPTIVE_SEARCH_REFINEMENT_H

#include "adaptive/search/gaussian_search.h"

/* `candidates` must already hold a best report. */
void refinement_run(struct gaussian_search *gaussian, const struct effort *effort,
                    struct candidates *candidates);

#endif
