/* What the precoder, the scheduler and the search for crowding share. */
#ifndef NTCQ_CELL_PRECODER_H
#define NTCQ_CELL_PRECODER_H

#include "cell/exact.h"
#include "channel/pool.h"

#define SAMPLED_BLOCKS 2 /* of subbands, on which a choice is judged */

struct ntcq_precoder {
    struct pool pool;
    size_t subband_count, most_streams;
    struct cfloats *rows, *work;
    struct square grams[SAMPLED_BLOCKS];
    struct inverse inverse;
    struct exact exact;

    struct streams streams;
    struct choices choices;
    struct choice alone[NTCQ_MAX_STREAMS]; /* of every layer, with the leak of one other stream */
};

/* Loads every layer of every user, in subbands that are spread over the band. Returns the count of
 * Gram matrices that this has filled. */
size_t precoder_sample(ntcq_precoder *self, const struct ntcq_user *users, size_t user_count);

/* Sets the choices from the users' ranks, with their places among every layer. */
void precoder_choose(ntcq_precoder *self, const struct ntcq_user *users, size_t user_count);

/* Sets the ranks, for NTCQ_SERVE_FAIR or else NTCQ_SERVE_MOST. */
void schedule_users(ntcq_precoder *self, bool is_fair, struct ntcq_user *users, size_t user_count);

#endif
