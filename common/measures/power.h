/* The two sides of the power share, which ntcq eval and the UE's live metric both take. */
#ifndef MEASURES_POWER_H
#define MEASURES_POWER_H

#include "frame/frame.h"
#include "measures/mean.h"

/* Over all of a subband's subcarriers, receive antennas and layers. */
struct subband_power {
    double delivered;
    double best; /* that so many orthogonal beams could deliver */
};

/* The beams have the shape of the frame's layers, and a subband's are orthogonal. They may
 * have any norm, and one of zeros delivers nothing. */
struct subband_power power_in_subband(const struct frame *frame, size_t subband,
                                      const float complex *beams);

/* The mean power of an entry. An unusable frame adds nothing to it. */
struct mean power_of_entries(const struct frame *frame);

/* Zeros stay zeros. It may work in place. */
void scale_to_unit(const float complex *beam, size_t length, float complex *unit);

#endif
