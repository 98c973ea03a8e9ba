/* What the two ends of the link share with their callers.
 *
 * Nothing in this folder opens a socket or reads a clock. The caller hands in datagrams and the
 * time, takes datagrams back through a callback, and asks for the next deadline.
 */
#ifndef LINK_LINK_H
#define LINK_LINK_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/nanoseconds.h"
#include "base/sizes.h"
#include "timeline/forecasts.h"

#define LINK_VERSION      1
#define LINK_KEY_SIZE     32
#define LINK_MAX_DATAGRAM 1200
#define LINK_MAX_WEIGHTS  65536 /* forecasts times subbands times layers times antennas */
#define LINK_MAX_REPORT   65536 /* bytes */
#define LINK_MAX_REPEAT   16
#define LINK_MAX_USERS    65536
#define LINK_MAX_PERIOD   SECOND /* between reports, that a base station may ask for */

struct link_key {
    uint32_t id;
    uint8_t secret[LINK_KEY_SIZE];
};

/* The power share that a user's beams delivered while they were in force, as its UE scores it. */
struct link_share {
    uint64_t frame_count; /* 0 if nothing is known */
    double sum;
    double recent; /* a mean in which the newest frames count most */
};

/* For valid settings. */
static inline bool link_can_carry(const struct ntcq_settings *settings)
{
    return most_forecasts(settings) * shape_weights(shape_of(settings)) <= LINK_MAX_WEIGHTS &&
           ntcq_max_report_bytes(settings) <= LINK_MAX_REPORT;
}

/* For valid settings. `most` is 0 if they have no budget. */
static inline struct budget_range link_budget_range(const struct ntcq_settings *settings)
{
    const struct budget_range range = report_budget_range(settings);

    return (struct budget_range){range.least, fewer(range.most, 8 * (size_t)LINK_MAX_REPORT)};
}

#endif
