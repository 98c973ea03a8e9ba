/* The product of a subband's covariance with a beam, without forming that covariance. */
#ifndef NTCQ_CHANNEL_COVARIANCE_PRODUCT_H
#define NTCQ_CHANNEL_COVARIANCE_PRODUCT_H

#include "channel/rows.h"
#include "numeric/wide.h"

/* Adds it to `sum`, times the weight. */
DECLARE_WIDE(void, covariance_product, struct rows rows, const struct cfloat *beam, float weight,
             struct cfloat *restrict sum);

#endif
