/* How the users' estimates become the base station's beams: directly, or over the link. */
#ifndef EVAL_FEEDBACK_H
#define EVAL_FEEDBACK_H

#include "eval/plan.h"
#include "timeline/timeline.h"

/* What became of one user's feedback at one frame. The arrays last until the next. */
struct delivery {
    struct forecast forecast;     /* that this frame's report was made of */
    const ntcq_complex *fresh;    /* the beam of this frame's own report, or NULL if it has none */
    const ntcq_complex *in_force; /* zeros before the first; NULL if none can be due yet */
    uint64_t frames_through;      /* that one's frame + 1, or 0 */
    uint64_t heard_through;       /* likewise of the newest report to arrive, beam or none */
};

/* For whatever else should come into force just when the codec's reports do: keeps the frame's
 * target in `targets`, if it had a report, and gives the one in force once the report before
 * `frames_through` has arrived. NULL if memory is short. */
const struct timeline_entry *delivery_follow_targets(const struct delivery *delivery,
                                                     uint64_t frame, uint64_t frames_through,
                                                     struct timeline *targets);

struct feedback_counts {
    uint64_t reports;
    uint64_t encodings, bits; /* a link may code a report more than once */

    /* Only over a link. Bytes are UDP payload, handshakes and repeats included. */
    uint64_t beams;
    uint64_t uplink_bytes, downlink_bytes;
};

/* The first member of each kind. */
struct feedback {
    /* Takes the input's frame of each trace, and sets each user's delivery. */
    bool (*send)(struct feedback *self, struct delivery *deliveries, struct error *error);

    /* Sees the last reports through, and frees it. */
    struct feedback_counts (*finish)(struct feedback *self);
};

/* NULL after an error. The plan and the traces must outlast it. */
typedef struct feedback *feedback_opener(const struct plan *plan, struct trace *traces,
                                         struct error *error);

/* Each report goes through its packed bits to a separate decoder, and its beam waits for
 * delay_frames. */
feedback_opener feedback_open_direct;

/* The real protocol runs in simulated time. */
feedback_opener feedback_open_link;

#endif
