/* One round of weights for users of one shape. It has its own copy of their beams, so that it can
 * be computed while newer ones arrive. */
#ifndef PRECODING_ROUNDS_ROUND_H
#define PRECODING_ROUNDS_ROUND_H

#include "precoding/rounds/rounds.h"

/* A user as the rounds see it. */
struct scheduled_user {
    struct sink_beam beam; /* whose weights are the second half of `arrays`; NULL at first */
    float strengths[NTCQ_MAX_LAYERS];
    struct ntcq_user precoded;   /* which only the round may touch, while it is under way */
    struct sink_service service; /* of the last round */
    bool is_served;              /* in that */
    bool is_taken;               /* by the round under way */
    bool is_new;                 /* its beam has been in no round before that */
    bool has_left;               /* the user has, since that round began */
    float complex arrays[];      /* its own beam, and then the weights */
};

struct round {
    struct group *group;
    const struct rounds_config *config;
    ntcq_precoder *precoder;
    bool looks_for_warnings;

    int64_t began_at;
    struct frame_shape shape; /* with the layers of all its users, empty or not */
    struct round_warning warning;
    enum round_warning_kind told;
    unsigned slow_count; /* of the last rounds in a row; for the owner */
    size_t count;
    struct scheduled_user *users[NTCQ_MAX_STREAMS];
    struct ntcq_user precoded[NTCQ_MAX_STREAMS]; /* theirs, side by side */
};

/* Fills in the users' weights. It may run on another thread, beside any call on the rounds. */
void round_compute(struct round *round);

/* After that, on the owner's thread: the beam to put out for the user in this place. */
struct sink_beam round_result(const struct round *round, size_t place);

/* The time that this takes, to within a few times. */
int64_t round_expected_cost(const struct round *round);

#endif
