/* Tries the polar quantizer on a candidate. */
#ifndef NTCQ_ADAPTIVE_SEARCH_POLAR_SEARCH_H
#define NTCQ_ADAPTIVE_SEARCH_POLAR_SEARCH_H

#include "adaptive/search/candidates.h"
#include "adaptive/search/effort.h"

/* The candidate has been through polar_guess(). `price_factor` is the price of a bit, over the
 * usual one. */
void polar_try(const struct effort *effort, struct candidates *candidates,
               const struct candidate *candidate, float price_factor);

#endif
