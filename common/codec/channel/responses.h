/* The responses h^H beam of a subband's rows h. */
#ifndef NTCQ_CHANNEL_RESPONSES_H
#define NTCQ_CHANNEL_RESPONSES_H

#include "numeric/numbers.h"
#include "numeric/wide.h"

struct rows {
    const struct cfloat *entries; /* row after row */
    size_t count, length;
};

DECLARE_WIDE(void, responses_find, struct rows rows, const struct cfloat *beam,
             struct cfloat *restrict responses);

/* Adds the rows' covariance times the beam to `sum`, times the weight. */
DECLARE_WIDE(void, covariance_product, struct rows rows, const struct cfloat *beam, float weight,
             struct cfloat *restrict sum);

#endif
