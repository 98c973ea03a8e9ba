/* Measures the round trip, and derives the UE's timeouts from it. */
#ifndef LINK_ROUND_TRIP_H
#define LINK_ROUND_TRIP_H

#include "link/link.h"

#define ACK_DELAY     (20 * MILLISECOND) /* that a base station may sit on an acknowledgement */
#define TIMED_PACKETS 8192               /* over two seconds at a packet each 0.5 ms */

struct round_trip {
    int64_t smoothed, deviation; /* 0 until the first sample */
    int64_t sent_at[TIMED_PACKETS];
};

void round_trip_note_sent(struct round_trip *trip, uint32_t counter, int64_t now);

/* `next_counter` is that of the packet to be sent next, and `delay` the time the ack was held.
 * Returns the sample, or 0 if there is none. */
int64_t round_trip_note_acked(struct round_trip *trip, uint32_t counter, uint32_t next_counter,
                              int64_t delay, int64_t now);

/* How long until a packet with no answer counts as lost. */
int64_t round_trip_resend_after(const struct round_trip *trip);

/* How long until a report with no answer is taken for lost, and not just its acknowledgements. */
int64_t round_trip_outage_after(const struct round_trip *trip);

/* How long until a base station with no answer may have lost the session. */
int64_t round_trip_give_up_after(const struct round_trip *trip);

#endif
