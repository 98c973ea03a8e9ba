/* Works out which beam the base station held at a past moment, from what it has acknowledged. */
#ifndef LINK_HINDSIGHT_H
#define LINK_HINDSIGHT_H

#include "link/round_trip.h"
#include "link/sender.h"

/* As link_ue_recall(). */
struct link_recall hindsight_recall(const struct sender *sender, const struct round_trip *trip,
                                    int64_t moment, int64_t now);

#endif
