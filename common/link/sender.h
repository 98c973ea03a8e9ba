/* The UE's chain of reports: what each is built on, which go out again, and how a gap is mended. */
#ifndef LINK_SENDER_H
#define LINK_SENDER_H

#include "link/ue.h"

#define SENDER_HISTORY 128 /* reports whose state is kept to chain on; fewer if they are large */
#define SAVED_SHARE    4   /* for so many of those, one state can outlast them */

enum repair { REPAIR_NONE, REPAIR_GAP, REPAIR_FRESH };

struct sent_report {
    wire_report message; /* without repeats */
    size_t slot;         /* of the coder */
    int64_t sent_at;     /* when it was last sent, or NEVER */
    bool is_timed;       /* its message holds the radio's time, to send if it may */
    bool is_split;
    bool is_decoded; /* by the base station, as far as its acknowledgements tell */
};

/* The coder's state after some frame. */
struct sender_state {
    uint64_t frames_through; /* its frame + 1, or 0 if it holds nothing */
    size_t slot;
};

/* Reports are numbered from 0 in the order of their frames; report n is in history[n % size]. */
struct sender {
    const struct link_ue_config *config;
    struct link_ue_counts *counts;
    struct report_coder *coder;
    struct sent_report history[SENDER_HISTORY];
    size_t history_size;

    /* In a long outage, the states from the last acknowledged one on. The base station has one of
     * them, so what was learned need not be thrown away. */
    struct sender_state saved[SENDER_HISTORY / SAVED_SHARE];
    size_t saved_count;
    uint64_t latest_through; /* the frame that the base station last named, + 1 */

    bool may_extend;        /* the base station knows a report's extended fields */
    bool gives_quality;     /* it asks for that */
    unsigned wanted_budget; /* 0 in a mode that has none */

    size_t room;               /* bytes of a datagram, beyond which it takes no repeats */
    size_t report_size;        /* of the datagrams of the last report, had it had none */
    uint64_t unrepeated_count; /* the first reports, which are sent once more if they meet a gap */

    uint64_t report_count;
    uint64_t next_to_send;
    unsigned next_piece;  /* of that report */
    uint64_t acked_count; /* the reports before this one are decoded, or passed over for good */
    enum repair repair;   /* that the base station is waiting for */
    bool has_repaired;    /* since the caller last cleared this */
};

bool sender_init(struct sender *sender, const struct link_ue_config *config,
                 struct link_ue_counts *counts);
void sender_free(struct sender *sender);

/* Encodes the next frame, or counts it as skipped. */
void sender_add(struct sender *sender, const struct link_estimate *estimate, uint32_t time_us);

/* For the newest report, before it is sent. */
void sender_set_quality(struct sender *sender, uint64_t quality);

/* The reports that a lossless link has in flight. */
size_t sender_window(const struct sender *sender);

/* The payload of the next datagram, if one is due. Take all that are before any other call. */
bool sender_take(struct sender *sender, struct buffer *payload, int64_t now);

/* The bytes that the last report would have taken with all of its repeats. */
size_t sender_full_size(const struct sender *sender);

/* How many datagrams the next report that is due takes. */
size_t sender_next_length(struct sender *sender);

/* A report that has gone unanswered for longer than `patience` was lost in an outage. */
void sender_acknowledge(struct sender *sender, uint64_t latest_frame, int64_t patience);

/* Passes on the base station's word about the chain. A later word overrides an earlier one. */
void sender_request(struct sender *sender, enum repair repair);

/* Makes the newest report, which must be unacknowledged, due again. */
void sender_resend(struct sender *sender);

/* NULL if there is no such report, or it is no longer kept. */
const struct sent_report *sender_report(const struct sender *sender, uint64_t number);

/* For a coder that keeps states. */
static inline struct forecasts sender_beams(const struct sender *sender,
                                            const struct sent_report *report)
{
    return report_forecasts(&report->message, sender->coder->state(sender->coder, report->slot));
}

static inline uint64_t sender_unacked_count(const struct sender *sender)
{
    return sender->report_count - sender->acked_count;
}

#endif
