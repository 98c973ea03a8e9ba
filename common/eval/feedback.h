/* How a group of users' estimates become the base station's beams: directly, or over the link. */
#ifndef EVAL_FEEDBACK_H
#define EVAL_FEEDBACK_H

#include "eval/plan.h"
#include "timeline/timeline.h"

/* Where a user's frames are put, one after another. */
struct user_frames {
    const char *name; /* for messages */
    struct frame *input;
    struct frame *truth;           /* which may be the input */
    const ntcq_complex *own_beams; /* for METHOD_OWN, made of the input so far */
};

/* What became of one user's feedback. The arrays last until the next call. */
struct delivery {
    /* Of the last frame. */
    const struct forecaster *forecaster;
    const ntcq_complex *fresh; /* the first beam of its own report, or NULL if it has none */

    /* In the present row. */
    const struct timeline_entry *in_force; /* NULL if none can be due yet */
    const ntcq_complex *beams;             /* of that report, for this row */
    uint64_t quality;       /* that came with it, or 0 if this feedback carries none */
    uint64_t heard_through; /* the frame + 1 of the newest report to arrive, beam or none */
};

struct feedback_counts {
    uint64_t reports;
    uint64_t encodings, bits, forecasts; /* a link may code a report more than once */

    /* Only over a link. Bytes are UDP payload, handshakes and repeats included. */
    uint64_t beams;
    uint64_t uplink_bytes, downlink_bytes;
    uint64_t thinned;    /* frames that a UE left out, for the uplink's rate */
    uint64_t overflowed; /* datagrams that its queue dropped */
};

/* The first member of each kind. */
struct feedback {
    /* Goes on to the next row, and sets each user's delivery. In a frame's first row, it also takes
     * the inputs and makes their layers. */
    bool (*step)(struct feedback *self, uint64_t row, struct delivery *deliveries,
                 struct error *error);

    /* Sees the last reports through, adds to the counts, and frees it. */
    void (*finish)(struct feedback *self, struct feedback_counts *counts);
};

/* NULL after an error. The plan and the group's frames must outlast it. `seed` is the network's. */
typedef struct feedback *feedback_opener(const struct plan *plan, const struct user_frames *users,
                                         uint64_t seed, struct error *error);

/* Each report goes through its packed bits to a separate decoder, and its beam waits for the delay.
 * If the plan has a link, that gives each beam its delay or loses it, but the decoder stays in
 * step.
 */
feedback_opener feedback_open_direct;

#endif
