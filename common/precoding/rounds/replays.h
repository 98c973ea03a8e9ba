/* A replay has no clock, so its frames' numbers are its time. Each of its beams gets a round, and
 * replays that begin together go in step: a round has the same frame of each. */
#ifndef PRECODING_ROUNDS_REPLAYS_H
#define PRECODING_ROUNDS_REPLAYS_H

#include "precoding/rounds/group.h"

/* For a replay that is about to become a member. */
void replays_admit(struct group *group, const struct sink_run *run, int64_t now);

/* Call it when a replay begins. Returns whether it has narrowly missed another user's start. */
bool replays_is_late(struct rounds *rounds, uint32_t ue, int64_t now);

/* Whether every member is a replay that goes in step. */
bool replays_fill(const struct group *group);

/* Calls for a round if a waiting beam's turn has come. Returns when to look again. */
int64_t replays_advance(struct group *group, int64_t now);

/* Ends the member's wait. */
void replays_release(struct group *group, struct member *member);

#endif
