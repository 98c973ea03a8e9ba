/* The base station's end of the link: datagrams from many users in, their beams out. */
#ifndef LINK_BS_H
#define LINK_BS_H

#include <limits.h>

#include "link/link.h"
#include "link/message.h"

#define LINK_HANDSHAKES_PER_SECOND  2000
#define LINK_HANDSHAKE_BURST        200
#define LINK_DEFAULT_EXPIRY_SECONDS 15

/* Whatever the caller needs to answer a datagram. The link only copies and compares it. */
struct link_address {
    uint8_t bytes[56];
};

struct link_run_counts {
    uint64_t beams;
    uint64_t recovered;    /* beams that came from a repeat */
    uint64_t gaps;         /* times that the chain broke */
    uint64_t fresh_starts; /* beams that followed no other, the first included */
    uint64_t mismatches;   /* reports that were malformed, or whose fingerprint differed */
    uint64_t shed;         /* reports that came, and were given up for lack of time */
    uint64_t feedback_bits;
    double gain_sum;
    uint64_t packets, bytes; /* of UDP payload, received in its sessions */
    uint64_t lost_packets;   /* whose counters were passed over */
    uint64_t late_packets;   /* those of them that came after all */
};

/* One run of a UE, whose frames count from 0. It outlasts sessions, but not a restart of the UE. */
struct link_run {
    uint32_t ue;
    bool is_lossless;
    bool is_active;  /* it has not ended */
    uint64_t serial; /* no two runs at one base station share it */
    struct ntcq_settings settings;
    uint64_t frame_count;   /* as far as is known */
    uint64_t heard_through; /* the newest frame + 1 whose report arrived, even if it gave no beam */
    struct link_run_counts counts;
    int64_t round_trip;      /* as the UE last stated it, or 0 */
    struct link_share share; /* likewise */
    int64_t wall_offset; /* turns the time at which its last status came into the UE's own, since
                          * 1970; or NEVER */
    int64_t period;      /* the least between reports that the UE was last asked for, or 0 */

    /* Of its last beam. */
    const ntcq_complex *beam;         /* NULL if that is not kept */
    float strengths[NTCQ_MAX_LAYERS]; /* zeros beyond its layers, and before the first */
    double gain;
    double ahead; /* as in struct forecasts */
    int64_t beam_at, beam_interval;
};

#define NO_PLACE UINT_MAX

/* Within a run, frames only rise. */
struct link_beam {
    const struct link_run *run;
    const wire_report *report; /* whole, and without repeats */
    struct forecasts forecasts;
    const float *strengths;
    size_t bit_count;
    int64_t arrived_at;
    size_t datagram_size; /* or that of all the pieces that it was joined from */
    bool is_repeat;       /* a newer report came in the same datagram */

    /* Among the states that the run keeps: its own, and the one that it builds on or NO_PLACE. */
    unsigned place, base_place;
};

enum link_event_type {
    LINK_EVENT_STARTED,  /* a run begins, or comes back after it expired */
    LINK_EVENT_MOVED,    /* to another address */
    LINK_EVENT_MISMATCH, /* a report was unusable; a fresh start has been asked for */
    LINK_EVENT_CONFLICT, /* a run that was replaced is still sending, from `address` */
    LINK_EVENT_FINISHED, /* these four end a run */
    LINK_EVENT_EXPIRED,
    LINK_EVENT_REPLACED,
    LINK_EVENT_REVOKED,
    LINK_EVENT_REFUSED, /* a genuine hello that cannot be served; there is no run */
};

struct link_event {
    enum link_event_type type;
    uint32_t ue;
    const struct link_run *run;
    const struct link_address *address;
    const char *refusal;
};

/* What became of a datagram. Any but the first was dropped unanswered. */
enum link_verdict {
    LINK_ACCEPTED,
    LINK_MALFORMED,
    LINK_UNKNOWN_ID,
    LINK_WRONG_KEY,
    LINK_UNKNOWN_SESSION,
    LINK_FORGED,
    LINK_REPLAYED,
    LINK_OVERLOADED, /* too many handshakes, or no memory for the user */
    LINK_VERDICT_COUNT,
};

struct link_bs_config {
    int64_t expiry; /* how long a user may be silent before its state is dropped */

    /* Callbacks must not call back into the link. What they are shown lasts for the call. */
    void *context;
    void (*send)(void *context, const uint8_t *bytes, size_t size, const struct link_address *to);
    void (*on_beam)(void *context, const struct link_beam *beam);
    void (*on_event)(void *context, const struct link_event *event);

    /* May be NULL, and may return NULL. A matrix that it returns must outlast the link. */
    const ntcq_covariance *(*find_covariance)(void *context, uint32_t ue);

    /* May be NULL. It is asked before each beam, and with the frame count before a goodbye. If it
     * says no, that report is as good as lost, and that goodbye waits. */
    bool (*make_room)(void *context, const struct link_run *run, uint64_t frame, bool is_end);

    /* May be NULL. While it says yes, the run's reports wait to be decoded, and none is lost. */
    bool (*is_held)(void *context, const struct link_run *run);

    /* May be NULL. It comes before anything is sent that tells the UE how far the run has got. */
    void (*on_acknowledge)(void *context, const struct link_run *run);

    bool wants_quality; /* of every UE, with each report */

    /* May be NULL. The mean age at which the run's beams have lately been used, or NEVER. */
    int64_t (*find_age_of_use)(void *context, const struct link_run *run);

    /* May be NULL. With it, the time in make_room() and on_beam() counts toward a user's share. */
    int64_t (*read_clock)(void);

    /* If set, a report waits for link_bs_take_job(). If not, it is decoded as it is received. */
    bool hands_out_jobs;
};

/* Users wait in one of two lines, by how long their reports take to decode. */
enum link_lane { LINK_SMALL, LINK_LARGE, LINK_LANE_COUNT };

struct link_load {
    bool is_overloaded; /* UEs are being asked to report less often */
    uint64_t shed_count;
    struct link_lane_load {
        size_t jobs_out;
        int64_t cost_out; /* the time that those jobs are expected to take */
    } lanes[LINK_LANE_COUNT];
};

/* The decoding of one report. */
struct link_job;

struct link_bs;

/* NULL if memory is short. */
struct link_bs *link_bs_create(const struct link_bs_config *config);

/* Every job must have been finished. */
void link_bs_destroy(struct link_bs *bs);

/* Replaces the keys, which are at most LINK_MAX_USERS in strictly rising order of id. Users whose
 * key stays are not disturbed. Fails, changing nothing, if memory is short. */
bool link_bs_set_keys(struct link_bs *bs, const struct link_key *keys, size_t count);

/* Takes any bytes at all. */
enum link_verdict link_bs_receive(struct link_bs *bs, const uint8_t *bytes, size_t size,
                                  const struct link_address *from, int64_t now);

/* For a caller that cannot keep up with the datagrams. Returns true if this one may be dropped
 * unread, and then takes that as a sign of overload. */
bool link_bs_shed(struct link_bs *bs, const uint8_t *bytes, size_t size);

/* Does what is due by `now`, and returns when next to call it. Any other call may move that. */
int64_t link_bs_tick(struct link_bs *bs, int64_t now);

/* Puts the runs that are no longer held back in line. Returns whether there were any. */
bool link_bs_resume(struct link_bs *bs, int64_t now);

/* The report whose turn it is, or NULL. A user has one job at a time. Take few more than can run at
 * once: a job that is out can be neither overtaken nor shed. */
struct link_job *link_bs_take_job(struct link_bs *bs, enum link_lane which, int64_t now);

/* The one function that may run on another thread, beside any call on the link or another job. */
void link_job_run(struct link_job *job);

/* Takes back a job that has run for `duration`, and passes its beam on. */
void link_bs_finish_job(struct link_bs *bs, struct link_job *job, int64_t duration, int64_t now);

/* NULL if the run has ended since the job was taken. */
const struct link_run *link_job_owner(const struct link_job *job);

struct link_load link_bs_load(const struct link_bs *bs);

/* Shows each user's last run, by rising id. */
void link_bs_each_run(const struct link_bs *bs, void (*visit)(void *, const struct link_run *),
                      void *context);

/* The id that a datagram claims if it is a hello, for the log. */
bool link_claimed_id(const uint8_t *bytes, size_t size, uint32_t *id);

#endif
