/* The two sides of the power share, which ntcq eval and the UE's live metric both take. */
#ifndef REPORTING_POWER_H
#define REPORTING_POWER_H

#include "io/source/source.h"

/* Over all of a subband's subcarriers, receive antennas and layers. */
struct subband_power {
    double delivered;
    double best; /* that so many orthogonal beams could deliver */
};

/* On the source's last frame. The beams have its shape, and a subband's are orthogonal. They may
 * have any norm, and one of zeros delivers nothing. */
struct subband_power power_in_subband(const struct source *source, size_t subband,
                                      const float complex *beams);

#endif
