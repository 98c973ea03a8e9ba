/* The user's end of the link: estimates in, datagrams out. */
#ifndef LINK_UE_H
#define LINK_UE_H

#include "link/link.h"

struct canned_reports;

struct link_ue_config {
    struct link_key key;
    struct ntcq_settings settings;
    unsigned every;        /* report only the frames at multiples of this; 0 is 1 */
    unsigned repeat;       /* earlier reports in a datagram, or parity in their place */
    bool is_lossless;      /* deliver every frame, however long it takes */
    bool tells_round_trip; /* to the base station, now and then */
    bool keeps_its_rate;   /* whatever the base station asks, as version 0.1.0 does */
    int64_t wall_offset;   /* turns the caller's time into time since 1970 */

    /* If not NULL, these are sent round and round, and estimates are not looked at. */
    const struct canned_reports *canned;

    /* Callbacks must not call back into the link, except to read. */
    void *context;
    void (*send)(void *context, const uint8_t *bytes, size_t size);
    void (*on_beam)(void *context, uint64_t frame, const ntcq_complex *beam); /* may be NULL */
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
    uint64_t reports;
    uint64_t encodings; /* one for each report, and more where a report had to be coded again */
    uint64_t feedback_bits;
    double gain_sum, gain; /* the second of the last report */
    double ahead; /* of the last report, in frames; NaN if there is none, or it was not predicted */
    struct link_share share; /* as link_ue_note_share() last gave it */
    uint64_t repairs, fresh_starts, sessions;
    uint64_t rejected[LINK_UE_REASON_COUNT];
    uint64_t bytes_sent, bytes_received; /* of UDP payload */
    int64_t round_trip;                  /* smoothed; 0 until measured */
    int64_t round_trip_sample;           /* that the last datagram gave, or 0 */
    int64_t period;                      /* the least between reports that it is asked for, or 0 */
    int64_t acked_at;                    /* when a report was last acknowledged, or 0 */
};

struct link_recall {
    enum {
        LINK_RECALL_FOUND,
        LINK_RECALL_UNCHANGED, /* nothing that is kept had arrived, so an older beam stayed */
        LINK_RECALL_PENDING,   /* the acknowledgements have yet to tell */
        LINK_RECALL_FORGOTTEN, /* the reports of that time are no longer kept */
    } verdict;
    const ntcq_complex *beam; /* if found; it lasts until the next call that is not a reading */
};

struct link_ue;

/* NULL if memory is short or the link cannot use the settings. The first tick sends the hello. */
struct link_ue *link_ue_create(const struct link_ue_config *config, int64_t now);
void link_ue_destroy(struct link_ue *ue);

/* For a caller whose wall clock may be set while it runs. */
void link_ue_set_wall_offset(struct link_ue *ue, int64_t wall_offset);

/* Another secret for the same id. A session goes on for as long as the base station keeps it. */
void link_ue_set_key(struct link_ue *ue, const struct link_key *key, int64_t now);

/* Whether an estimate may be submitted now. */
bool link_ue_is_ready(const struct link_ue *ue);
void link_ue_submit(struct link_ue *ue, const ntcq_complex *estimate, int64_t now);

/* The two halves of link_ue_submit(), between which no other call may come. With a later time for
 * the second, the round trip leaves out the encoding. `ahead` is the frames by which the estimate
 * was predicted, up to NTCQ_MAX_AHEAD; or NaN. */
void link_ue_encode(struct link_ue *ue, const ntcq_complex *estimate, double ahead, int64_t now);
void link_ue_send(struct link_ue *ue, int64_t now);

/* The beam that the base station held at a past moment, if each way takes half the round trip. A
 * report that came only as a repeat counts as on time. Not for canned reports. */
struct link_recall link_ue_recall(const struct link_ue *ue, int64_t moment, int64_t now);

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
