/* One run's chain of reports at the base station: which can be decoded, and what to ask for.
 *
 * A report is admitted to the inbox when it arrives, and decoded in a job when its turn comes.
 * A run has one job at a time.
 */
#ifndef LINK_RECEIVER_H
#define LINK_RECEIVER_H

#include "link/assembly.h"
#include "link/bs.h"
#include "link/inbox.h"

/* The UE chains on a state that it was told of a round trip ago, and late packets may have moved
 * the newest state on since. One more than the 8 that are kept decodes the next report. Large
 * states are fewer, down to 2, and the one named in the last gap is then held back. */
#define RECEIVER_STATES 9
#define RECEIVER_BYTES  (250 << 10)

/* A decoder's state after some frame, which later reports may build on. */
struct kept_state {
    uint64_t frames_through; /* its frame + 1, or 0 if it holds nothing */
    ntcq_decoder *decoder;
};

/* From the least urgent to the most. */
enum receiver_result {
    RECEIVER_OK,
    RECEIVER_NO_ROOM,
    RECEIVER_JOINED, /* as OK, for a split report */
    RECEIVER_GAP,
    RECEIVER_MISMATCH,
};

struct link_job {
    struct workspace *workspace;
    struct receiver *receiver;     /* NULL if the run has ended meanwhile */
    const struct pending *pending; /* NULL unless the job is out */
    const struct kept_state *base; /* NULL if there is none */
    struct kept_state *spare;      /* holds nothing until the job is finished */
    bool has_room;                 /* the outputs have said so already */
    enum link_lane lane;
    int64_t cost; /* as expected */

    enum receiver_result result;
    size_t bit_count;
};

/* What takes memory only while the run is active, or its last job is out. */
struct workspace {
    struct link_job job;
    struct inbox *inbox;
    struct assembly *assembly; /* NULL if its reports are too short to be split */
    size_t longest;            /* of its reports, in bytes */
    size_t state_count;
    struct kept_state states[RECEIVER_STATES];
};

struct receiver {
    struct link_run run;
    struct workspace *workspace; /* NULL while it sleeps */
    bool has_gap;                /* the last new report could not be decoded */
    bool needs_fresh;            /* and no state here is any use */
    uint64_t next_frame;
    uint64_t held_through; /* as frames_through, of the state that is held back */
    int64_t missing_since; /* of the report that a lossless run's inbox waits for, or NEVER */
    uint64_t shed_through; /* as heard_through, when a report was last shed */
    int64_t shed_at;
};

size_t receiver_state_count(const struct ntcq_settings *settings);

/* Makes room for reports of so many bytes. No job may be out. Fails, changing nothing, if memory is
 * short. */
bool workspace_fit(struct workspace *workspace, size_t longest, bool is_lossless);

/* What is known of a sleeping run's frames stays. */
bool receiver_wake(struct receiver *receiver);
void receiver_sleep(struct receiver *receiver);

/* The functions below are for a receiver that is awake. */

/* Asks for the memory that the next report will need. */
void receiver_prefetch(struct receiver *receiver);

/* Puts what is new in a Report message and its repeats into the inbox. */
enum receiver_result receiver_admit(struct receiver *receiver, const struct buffer *payload,
                                    int64_t now);

/* Drops reports from the front of the inbox until one may be worth decoding. Call it after each of
 * the other changes, and again while missing_since is set. */
enum receiver_result receiver_skim(struct receiver *receiver, const struct link_bs_config *config,
                                   int64_t now);

/* The report that a job would decode. NULL if there is none, or a job is out. */
const struct pending *receiver_next(const struct receiver *receiver);

/* Gives up the oldest report that waits, as if it had been lost. */
enum receiver_result receiver_shed(struct receiver *receiver, int64_t now);

/* For the next report. NULL if the outputs have no room, and the inbox is then emptied. */
struct link_job *receiver_begin(struct receiver *receiver, const struct link_bs_config *config);

/* Passes on the beam of a job that has run, if its run is still there. */
enum receiver_result receiver_finish(struct link_job *job, const struct link_bs_config *config);

/* These two also hold while it sleeps. */
bool receiver_is_busy(const struct receiver *receiver); /* a job is out, or can begin */
bool receiver_calls_for_repair(const struct receiver *receiver);

static inline enum receiver_result receiver_worse(enum receiver_result a, enum receiver_result b)
{
    return a > b ? a : b;
}

/* Records what befell a report, and returns it. */
enum receiver_result receiver_note(struct receiver *receiver, enum receiver_result result);

#endif
