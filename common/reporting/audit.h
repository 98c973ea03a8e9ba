/* The UE's live metric: the power share of the beam that was in force, on each new estimate. */
#ifndef REPORTING_AUDIT_H
#define REPORTING_AUDIT_H

#include "io/source/source.h"
#include "link/ue.h"

struct audit;

/* The source and the link must outlast it. A beam is in force `radio_delay` after it arrives. NULL
 * if memory is short. */
struct audit *audit_create(const struct source *source, struct link_ue *link, int64_t radio_delay);
void audit_destroy(struct audit *audit);

/* Keeps the frame that the source has just read, or passes over it if there is no room. */
void audit_keep(struct audit *audit, int64_t taken_at);

/* Scores the frames whose beams are known by now, and hands the share to the link. */
void audit_settle(struct audit *audit, int64_t now);

#endif
