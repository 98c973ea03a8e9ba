/* What both ends know of the channel beforehand: one matrix for the paper's spatial scheme, or a
 * mixture for the adaptive mode. It is one allocation. */
#ifndef NTCQ_KNOWN_COVARIANCE_H
#define NTCQ_KNOWN_COVARIANCE_H

#include <stdbool.h>

#include "ntcq.h"

struct ntcq_covariance {
    size_t antenna_count;
    uint64_t digest;

    /* For one matrix, `numbers` has its root and then its inverse root, column after column. */
    unsigned raised_count;

    /* For a mixture it has the components, and otherwise these are 0. */
    unsigned component_count;
    size_t subband_count;

    float *numbers;
};

static inline bool is_mixture(const ntcq_covariance *covariance)
{
    return covariance && covariance->component_count > 0;
}

/* Either may be NULL. */
static inline bool covariances_agree(const ntcq_covariance *a, const ntcq_covariance *b)
{
    return a && b ? a->digest == b->digest : a == b;
}

#endif
