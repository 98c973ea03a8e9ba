/* The users that are precoded together, for rounds.c, replays.c and slots.c. */
#ifndef PRECODING_ROUNDS_GROUP_H
#define PRECODING_ROUNDS_GROUP_H

#include "precoding/rounds/round.h"
#include "timeline/usage.h"

/* A user, with its newest report. */
struct member {
    struct decoded_report report;
    int64_t active_at; /* when that beam came, or a replay's went into a round */
    float strengths[NTCQ_MAX_LAYERS];
    bool is_new;     /* it has not been in a round */
    bool is_waiting; /* a replay's, for the other replays to reach its frame */
    struct scheduled_user *scheduled;

    /* With ticks. */
    struct usage usage;
    unsigned missed_count; /* of slots in a row that the report was too far from */
    unsigned unused_count; /* of reports in a row that were too far from the first slot they met */

    float complex weights[]; /* of the forecasts */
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
    struct member *members[NTCQ_MAX_STREAMS];
    struct round round;
};

/* Returns whether the warning was taken. */
bool rounds_warn(const struct rounds *rounds, struct round_warning warning);
void rounds_pass_on_warning(const struct rounds *rounds, struct round *round);

/* Gives the member's scheduled user its beam for so many frames after the estimate, or for NaN the
 * middle one. */
void member_schedule(struct member *member, double lead);

#endif
