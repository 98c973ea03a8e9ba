/* Keeps a UE's reports from queueing on an uplink that is too thin for them. It goes by delay
 * alone, so loss slows nothing down. */
#ifndef LINK_THROTTLE_H
#define LINK_THROTTLE_H

#include "link/link.h"

#define THROTTLE_PACKETS 1024 /* whose sizes are kept */
#define THROTTLE_SAMPLES 5    /* acknowledgements in a row that must show a queue */

/* What one acknowledgement tells of the newest packet that has arrived. */
struct passage {
    uint32_t bytes_through; /* of all packets up to that one, modulo 2^32 */
    uint32_t size;
    int64_t round_trip;
    int64_t ended_at; /* when it was sent, plus that round trip */
};

/* It begins as zeros. Rates are in bytes a nanosecond. */
struct throttle {
    uint32_t byte_count, bytes_through[THROTTLE_PACKETS];
    int64_t offered_at,
        offer_gap; /* of the reports that the caller would send; the gap is a mean */

    size_t passage_count;
    struct passage passages[THROTTLE_SAMPLES]; /* the newest is last */
    int64_t floor, recent_floor, floor_due;    /* the round trip with no queue */
    int64_t jitter;                            /* the mean fall from one to the next */
    int jitter_count;

    bool has_verdict; /* it has once had enough passages to tell a queue */
    double capacity;  /* that was found; 0 while the UE is not held back */
    int64_t found_at;
    int64_t queue;        /* how long it was then; 0 once it has drained */
    int64_t free_at;      /* when the uplink has had the time for all that was sent */
    int64_t held_back_at; /* when it last cost a repeat or a report */
};

/* A new session may take another path, and counts its packets from 0. */
void throttle_begin_session(struct throttle *throttle);

void throttle_note_sent(struct throttle *throttle, uint32_t counter, size_t size, int64_t now);

/* Of one of the last THROTTLE_PACKETS packets. */
static inline uint32_t throttle_packet_size(const struct throttle *throttle, uint32_t counter)
{
    return throttle->bytes_through[counter % THROTTLE_PACKETS] -
           throttle->bytes_through[(counter - 1) % THROTTLE_PACKETS];
}

/* `next_counter` is that of the packet to be sent next. Returns whether this is the first word
 * since a queue has drained, so that earlier delays no longer hold. */
bool throttle_note_acked(struct throttle *throttle, uint32_t counter, uint32_t next_counter,
                         int64_t sent_at, int64_t round_trip, int64_t now);

/* Call it for each report that the caller would send, with the bytes that it would take with all of
 * its repeats. Returns whether it may go. */
bool throttle_admits(struct throttle *throttle, size_t full_size, int64_t now);

/* The bytes for one report and its repeats, or SIZE_MAX. */
size_t throttle_room(const struct throttle *throttle, int64_t now);

/* The mean time between reports of this size if it has to leave some out, or else 0. */
int64_t throttle_period(const struct throttle *throttle, size_t size, int64_t now);

#endif
