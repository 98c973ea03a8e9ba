/* The two sides of the power share, which ntcq eval and the UE's live figure both take. */
#ifndef REPORTING_POWER_H
#define REPORTING_POWER_H

#include "io/source/source.h"

/* Over all of a subband's subcarriers and receive antennas. */
struct subband_power {
    double delivered;
    double best; /* that any one beam could deliver */
};

/* On the source's last frame. The beams, one for each subband, may have any norm, and one of zeros
 * delivers nothing. */
struct subband_power power_in_subband(const struct source *source, size_t subband,
                                      const float complex *beams);

#endif
