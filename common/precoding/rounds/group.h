/* The users that are precoded together, for rounds.c and replays.c. */
#ifndef PRECODING_ROUNDS_GROUP_H
#define PRECODING_ROUNDS_GROUP_H

#include "precoding/rounds/round.h"

/* A user, with its newest beam. */
struct member {
    struct sink_beam beam;
    int64_t active_at; /* when that beam came, or a replay's went into a round */
    float strengths[NTCQ_MAX_LAYERS];
    bool is_new;     /* it has not been in a round */
    bool is_waiting; /* a replay's, for the other replays to reach its frame */
    struct scheduled_user *scheduled;
    float complex weights[];
};

struct group {
    struct group *next;
    struct frame_shape shape; /* with the layers of all its members, empty or not */
    bool has_changed, is_under_way;
    bool is_awaited; /* its next round, which then does not wait for its time */
    int64_t due;     /* no other round begins before this */

    /* Replays that join before this time go in step. Their runs have serials up to this one. */
    int64_t gathered_at;
    uint64_t last_gathered;

    size_t count;
    struct member *members[PRECODER_MAX_BEAMS];
    struct round round;
};

#endif
