/* What the project's own programs ask of the codec beside ntcq.h. It is neither installed nor
 * exported, and may change. */
#ifndef NTCQ_PRIVATE_H
#define NTCQ_PRIVATE_H

#include <stdbool.h>

#include "ntcq.h"

/* Of an estimate or a beam. */
static inline size_t weight_count(const struct ntcq_settings *settings)
{
    return (size_t)settings->subband_count * settings->antenna_count;
}

/* Whether the two stand for the same reports. */
bool settings_agree(const struct ntcq_settings *a, const struct ntcq_settings *b);

/* The memory that a decoder takes, for valid settings. */
size_t decoder_bytes(const struct ntcq_settings *settings);

/* How many eigenvalues were under a hundredth of their mean, and were raised to that. */
unsigned covariance_raised_count(const ntcq_covariance *covariance);

#endif
