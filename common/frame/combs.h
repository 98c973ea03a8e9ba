/* Ports may be sounded on different combs, each with zeros between its own subcarriers. No vector
 * then has all the antennas, and neither would a beam that is made from them. */
#ifndef FRAME_COMBS_H
#define FRAME_COMBS_H

#include "frame/frame.h"

/* Fills in each such antenna at the subcarriers that others use. Any other frame is left as it is.
 */
void combs_join(const struct frame *frame, float complex *vectors);

#endif
