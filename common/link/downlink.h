/* Tells the downlink's part of a round trip from the uplink's, with clocks that need not agree.
 *
 * The two are taken to be equal in the shortest round trip, but for the time that its packet took
 * to send. The base station's clock then shows how much longer each later acknowledgement took. */
#ifndef LINK_DOWNLINK_H
#define LINK_DOWNLINK_H

#include "link/link.h"

struct ack_timing {
    int64_t round_trip, heard_at;
    uint32_t sent_us; /* on the base station's clock */
    size_t size;      /* of the packet that it answers */
};

/* It begins each session as zeros. */
struct downlink {
    struct ack_timing shortest;
    int64_t excess; /* smoothed */
};

/* Returns how much longer this acknowledgement took than that of the shortest round trip. */
int64_t downlink_note(struct downlink *downlink, struct ack_timing ack);

/* The uplink's part of a round trip. Its capacity is in bytes a nanosecond, or 0 if not known. */
int64_t downlink_leave_out(const struct downlink *downlink, int64_t round_trip, double capacity);

#endif
