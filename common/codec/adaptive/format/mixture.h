/* A mixture of covariances that both ends were given. A report may name one component, and is then
 * quantized along that one's basis, by its variances. docs/mixture.md tells how it is used. */
#ifndef NTCQ_ADAPTIVE_FORMAT_MIXTURE_H
#define NTCQ_ADAPTIVE_FORMAT_MIXTURE_H

#include "adaptive/format/projection.h"
#include "known_covariance.h"

struct component {
    struct unitary across_antennas, across_subbands;
    const float *variances; /* of a block's coefficients; they add up to 1 */
};

struct component mixture_component(const ntcq_covariance *mixture, size_t index);

#endif
