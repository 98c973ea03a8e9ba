/* The user's end of the link: estimates in, datagrams out. */
#ifndef LINK_UE_H
#define LINK_UE_H

#include "link/report_coder.h"
#include "timeline/timeline.h"

struct link_ue_config {
    struct link_key key;
    struct ntcq_settings settings;
    unsigned every;        /* report only the frames at multiples of this; 0 is 1 */
    unsigned repeat;       /* earlier reports in a datagram, or parity in their place */
    bool is_lossless;      /* deliver every frame, however long it takes */
    bool tells_round_trip; /* to the base station, now and then */
    int64_t wall_offset;   /* turns the caller's time into time since 1970 */

    report_coder_maker *make_coder; /* NULL for report_coder_create() */
    const void *coder_context;

    /* Callbacks must not call back into the link, except to read. */
    void *context;
    void (*send)(void *context, const uint8_t *bytes, size_t size);
    void (*on_beam)(void *context, uint64_t frame, struct forecasts beams); /* may be NULL */
};

enum link_ue_phase {
    LINK_UE_CONNECTING, /* before the first session */
    LINK_UE_RUNNING,    /* also while it is looking for a base station that fell silent */
    LINK_UE_CLOSING,    /* every report is acknowledged, and the goodbye is on its way */
    LINK_UE_DONE,
    LINK_UE_REFUSED,  /* link_ue_refusal() says why */
    LINK_UE_REPLACED, /* by another UE with the same key */
};

/* Why a datagram was dropped. */
enum link_ue_reason {
    LINK_UE_MALFORMED,
    LINK_UE_UNEXPECTED, /* of no session or handshake that is under way */
    LINK_UE_FORGED,
    LINK_UE_OVERTAKEN, /* by a later acknowledgement, or by itself */
    LINK_UE_REASON_COUNT,
};

struct link_ue_counts {
    uint64_t frames, skipped;
    uint64_t withheld; /* frames left out, as the base station asked for fewer reports */
    uint64_t thinned;  /* and as the uplink had no room for them */
    uint64_t reports;
    uint64_t encodings; /* one for each report, and more where a report had to be coded again */
    uint64_t feedback_bits, forecasts; /* over the encodings */
    double gain_sum, gain;             /* the second of the last report */
    double ahead; /* of the last report, in frames; NaN if there is none, or it was not predicted */
    struct link_share share; /* as link_ue_note_share() last gave it */
    uint64_t repairs, fresh_starts, sessions;
    uint64_t rejected[LINK_UE_REASON_COUNT];
    uint64_t bytes_sent, bytes_received; /* of UDP payload */
    int64_t round_trip;                  /* smoothed; 0 until measured */
    int64_t uplink_delay;                /* its part of that */
    int64_t round_trip_sample;           /* that the last datagram gave, or 0 */
    int64_t period;                      /* the least between reports that it is asked for, or 0 */
    int64_t
        used_at; /* the age at which the base station uses the beams; NEVER if it does not say */
    double capacity;     /* of the uplink in bit/s, while the UE holds back for it; or 0 */
    int64_t thin_period; /* the mean between reports that this leaves, or 0 if all can go */
    int64_t acked_at;    /* when a report was last acknowledged, or 0 */
};

/* What one frame's report is to hold. */
struct link_estimate {
    struct forecasts targets; /* none if it gets no report */
    int64_t pace;             /* between frames; 0 or NEVER if it is not known */
    bool is_timed;
    int64_t time_ns; /* if so, on the radio's clock */
};

struct link_span {
    int64_t first, end; /* `end` is not in it */
};

struct link_ue;

/* NULL if memory is short or the link cannot use the settings. The first tick sends the hello. */
struct link_ue *link_ue_create(const struct link_ue_config *config, int64_t now);
void link_ue_destroy(struct link_ue *ue);

/* For a caller whose wall clock may be set while it runs. */
void link_ue_set_wall_offset(struct link_ue *ue, int64_t wall_offset);

/* Another secret for the same id. A session goes on for as long as the base station keeps it. */
void link_ue_set_key(struct link_ue *ue, const struct link_key *key, int64_t now);

/* For the following reports. Fails, changing nothing, outside link_budget_range(). */
bool link_ue_set_budget(struct link_ue *ue, unsigned budget);

/* Whether the base station is known to be one that takes neither a new budget nor the radio's time.
 */
bool link_ue_has_old_peer(const struct link_ue *ue);

/* Whether an estimate may be submitted now. */
bool link_ue_is_ready(const struct link_ue *ue);
void link_ue_submit(struct link_ue *ue, const ntcq_complex *estimate, int64_t now);

/* The two halves of link_ue_submit(), between which only the next three calls may come. With a
 * later time for the second, the round trip leaves out the encoding. */
void link_ue_encode(struct link_ue *ue, const struct link_estimate *estimate, int64_t now);
void link_ue_send(struct link_ue *ue, int64_t now);

/* Whether the base station asks for it. The other two are for a report that was just encoded. */
bool link_ue_gives_quality(const struct link_ue *ue);
struct forecasts link_ue_newest_beams(const struct link_ue *ue);
void link_ue_set_quality(struct link_ue *ue, uint64_t quality);

/* Adds the reports that the base station is newly known to have decoded, always to one timeline.
 * Each is taken to arrive half a round trip after it left, even if it came only as a repeat.
 * Returns the times at which the timeline now has the beams that the base station held. */
struct link_span link_ue_add_arrivals(struct link_ue *ue, struct timeline *timeline, int64_t now);

/* It goes to the base station with the round trip. */
void link_ue_note_share(struct link_ue *ue, struct link_share share);

/* So many frames will never be submitted. Those after them keep their numbers. */
void link_ue_pass_over(struct link_ue *ue, uint64_t frame_count);

/* The input has ended: see the last report through, then say goodbye. */
void link_ue_finish(struct link_ue *ue);

/* Says goodbye once, without waiting for anything. */
void link_ue_abort(struct link_ue *ue, int64_t now);

/* Takes any bytes at all. Returns whether they came from the base station. */
bool link_ue_receive(struct link_ue *ue, const uint8_t *bytes, size_t size, int64_t now);

/* Does what is due by `now`, and returns when next to call it. Any other call may move that. */
int64_t link_ue_tick(struct link_ue *ue, int64_t now);

enum link_ue_phase link_ue_phase(const struct link_ue *ue);
const char *link_ue_refusal(const struct link_ue *ue);
const struct link_ue_counts *link_ue_counts(const struct link_ue *ue);

/* When the oldest packet that is still unanswered was sent, or NEVER. */
int64_t link_ue_waiting_since(const struct link_ue *ue);

#endif
