/* Estimates the polar quantizer's loss on a candidate, from its energies alone. */
#ifndef NTCQ_ADAPTIVE_SEARCH_POLAR_GUESS_H
#define NTCQ_ADAPTIVE_SEARCH_POLAR_GUESS_H

#include "adaptive/search/candidates.h"

/* Sets the candidate's polar guess, and the step and threshold that go with it. */
void polar_guess(const struct candidates *candidates, struct candidate *candidate);

#endif
