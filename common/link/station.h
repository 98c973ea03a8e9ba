/* The inside of struct link_bs, for the files that share its work: sessions in bs.c,
 * acknowledgements in acks.c, and the order of decoding in dispatch.c. */
#ifndef LINK_STATION_H
#define LINK_STATION_H

#include "link/admission.h"
#include "link/rate_limiter.h"

TAILQ_HEAD(user_queue, user);

struct lane {
    struct rate_limiter rate_limiter;
    int64_t cost;      /* of the report that last moved the queue's clock */
    int64_t busy_work; /* done since no report last waited or was out */
    size_t jobs_out;
    int64_t cost_out;
    struct fair_queue queue;
};

/* Every wait of one kind is equally long, so a queue by arrival is also one by deadline. */
struct link_bs {
    struct link_bs_config config;
    struct admission admission;
    struct user_queue by_silence;
    struct user_queue by_ack_due;
    struct user_queue held;
    uint64_t run_count;
    uint64_t shed_count;
    struct user_table user_table;
    struct lane lanes[LINK_LANE_COUNT];
};

/* bs.c */

void station_announce(const struct link_bs *bs, const struct user *user, enum link_event_type type,
                      const struct link_address *address);

/* Ends the run of a user that has said goodbye, unless its beams are not all out yet. */
void station_see_off(struct link_bs *bs, struct user *user);

/* acks.c */

void ack_now(struct link_bs *bs, struct user *user, int64_t now);
void ack_soon(struct link_bs *bs, struct user *user, int64_t now);
void ack_cancel(struct link_bs *bs, struct user *user);
void ack_replaced(struct link_bs *bs, struct session *session, const struct link_address *to);

/* dispatch.c */

/* For a run that has just woken, and one that is about to sleep. */
void dispatch_enter(struct user *user);
void dispatch_withdraw(struct link_bs *bs, struct user *user);

void dispatch_report(struct link_bs *bs, struct user *user, const struct buffer *payload,
                     int64_t now);

/* For a user whose acknowledgement is due. */
void dispatch_review(struct link_bs *bs, struct user *user, int64_t now);

int64_t dispatch_tick(struct link_bs *bs, int64_t now);

#endif
