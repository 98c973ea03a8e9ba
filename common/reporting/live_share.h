/* The UE's live metric: the power share of the beam that was in force, on each new estimate. */
#ifndef REPORTING_LIVE_SHARE_H
#define REPORTING_LIVE_SHARE_H

#include "frame/frame.h"
#include "link/ue.h"

struct live_share;

/* The frame and the link must outlast it. NULL if memory is short. */
struct live_share *live_share_create(const struct frame *frame, struct link_ue *link,
                                     unsigned most_forecasts);
void live_share_destroy(struct live_share *self);

/* Keeps a copy of the new frame, whose layers are made, or passes over it if there is no room. */
void live_share_keep(struct live_share *self, int64_t taken_at);

/* Scores the frames whose beams are known by now, and hands the share to the link. A beam is in
 * force `radio_delay` after it arrives. */
void live_share_settle(struct live_share *self, int64_t radio_delay, int64_t now);

#endif
