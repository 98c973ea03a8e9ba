/* Works out from the acknowledgements which reports the base station decoded, and when. */
#ifndef LINK_ARRIVALS_H
#define LINK_ARRIVALS_H

#include "link/round_trip.h"
#include "link/sender.h"

/* As link_ue_add_arrivals(). `next` is the first report that has yet to be looked at. */
struct link_span arrivals_add(const struct sender *sender, const struct round_trip *trip,
                              uint64_t *next, struct timeline *timeline, int64_t now);

#endif
