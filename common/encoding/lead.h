/* The lead: how many frames after its estimate a beam is meant for. */
#ifndef ENCODING_LEAD_H
#define ENCODING_LEAD_H

#include <stdbool.h>

#include "base/error.h"
#include "base/nanoseconds.h"

/* What the user asks for. */
struct lead_request {
    enum { LEAD_OFF, LEAD_FRAMES, LEAD_TIME, LEAD_AUTO } kind;
    double frames;
    int64_t time;
};

/* When a beam is in force. A duration that is not known yet is NEVER. */
struct lead_timing {
    int64_t pace;        /* between frames */
    int64_t delay;       /* from an estimate until its beam is in force */
    double span;         /* between reports, in frames */
    unsigned slot_count; /* the moments in a frame at which beams are used; 0 for all the time */

    /* The mean age at which the base station has used them. It outranks the delay. */
    bool has_used_at;
    int64_t used_at;
};

/* It begins with its request, and zero in the rest. */
struct lead {
    struct lead_request request;
    bool is_following;
    double smoothed, in_use;
};

/* Whether the request can be met with frames of this pace, which is 0 if they have none. */
bool lead_check(const struct lead_request *request, int64_t pace, struct error *error);

/* The middle of the time in force, in frames after the estimate, for a known timing. */
double lead_middle(struct lead_timing timing);

/* Call it once for each frame. The lead is from 0 to NTCQ_MAX_AHEAD, or NaN if it is off. */
double lead_follow(struct lead *lead, struct lead_timing timing);

#endif
