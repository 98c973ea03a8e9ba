/* The base station's users, found by id for a hello and by session index for all else. */
#ifndef LINK_USER_TABLE_H
#define LINK_USER_TABLE_H

#include <sys/queue.h>

#include "link/fair_queue.h"
#include "link/receiver.h"

#define MAX_WELCOME (GREETING_OVERHEAD + 24)

/* A hello that has been answered. It may be a replay, so it counts for nothing until a packet
 * arrives in its session. */
struct offer {
    struct session session;
    uint8_t ephemeral[NOISE_KEY_SIZE]; /* tells the same hello when it comes again */
    uint64_t hello_time_us;
    int64_t made_at;
    uint64_t run_id;
    struct ntcq_settings settings;
    bool is_lossless;
    uint8_t welcome[MAX_WELCOME];
    uint8_t welcome_size;
};

struct user {
    struct link_key key;
    uint32_t slot;
    uint8_t generation;                  /* of its last session index */
    bool has_conflict, has_superseded;   /* see `displaced` and `superseded_run_id` */
    int64_t busy_until, next_refusal_at; /* for the limits on its handshakes */

    struct offer offer;
    struct session session;
    uint8_t session_ephemeral[NOISE_KEY_SIZE];
    struct session displaced;   /* of the run before, to tell it so if it is still there */
    uint64_t superseded_run_id; /* which may not come back and take over again */
    uint64_t rival_run_id;      /* of another that wants to, after a conflict */
    int64_t rival_since;

    uint64_t run_id;
    struct receiver receiver;
    bool is_leaving;            /* it has said goodbye, and its last beams are not out yet */
    bool is_finished;           /* the run ended with a goodbye */
    uint64_t final_frame_count; /* as the goodbye states it */
    struct link_address address;

    struct turn turn;
    bool is_held; /* by the caller, and so out of line */
    TAILQ_ENTRY(user) among_held;
    enum link_lane lane;
    unsigned timed_count;  /* of its first reports */
    int64_t counted_epoch; /* the end of the last in which it sent a report */
    uint64_t counted_shed; /* of the run's shed reports, those that the station knows of */

    int64_t heard_at, newest_at;
    TAILQ_ENTRY(user) by_silence; /* while the session is open */
    unsigned unacked_count;
    bool is_ack_owed;
    bool has_asked; /* with a status, whose answer waits only for the reports before it */
    int64_t ack_due;
    TAILQ_ENTRY(user) by_ack_due; /* while one is owed */
};

struct user_table {
    struct user **by_id;
    size_t count;
    struct user *by_slot[LINK_MAX_USERS];
};

/* Calls `drop` for each user whose key is gone or changed, before it is freed. Fails, changing
 * nothing, if memory is short; with no keys it cannot fail. */
bool user_table_set_keys(struct user_table *table, const struct link_key *keys, size_t count,
                         void (*drop)(void *context, struct user *user), void *context);

struct user *user_table_find_id(const struct user_table *table, uint32_t id);

/* The open session with this index, and its user. */
struct session *user_table_find_session(const struct user_table *table, uint32_t index,
                                        struct user **user);

/* An index that none of the user's sessions has. */
uint32_t user_table_next_index(struct user *user);

#endif
