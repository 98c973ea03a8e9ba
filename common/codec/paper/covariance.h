/* The spatial scheme of section IV-B: quantize R^(-1/2) h, and send the beam R^(1/2) c. */
#ifndef NTCQ_PAPER_COVARIANCE_H
#define NTCQ_PAPER_COVARIANCE_H

#include "ntcq_private.h"

/* Each takes a vector of unit norm, and gives one. */
void covariance_whiten(const ntcq_covariance *covariance, const float *x, float *restrict out);
void covariance_colour(const ntcq_covariance *covariance, const float *x, float *restrict out);

#endif
