/* Takes a user's frames into the link, each aimed at the time when its beam will be in force.
 * ntcq-ue runs it in real time, and ntcq eval in simulated time. */
#ifndef REPORTING_REPORTER_H
#define REPORTING_REPORTER_H

#include "encoding/forecaster.h"
#include "frame/pace_meter.h"
#include "link/ue.h"
#include "reporting/gauge.h"

struct reporter_config {
    struct forecast_config forecast;
    int64_t pace;         /* between frames; or NEVER, to measure it */
    int64_t least_period; /* between reports, if frames come faster than they are taken */
    int64_t radio_delay;  /* from a beam's arrival until it is in force */
    unsigned slot_count;  /* as in struct lead_timing */
    float noise;          /* as in struct ntcq_quality */
};

struct reporter {
    struct reporter_config config;
    struct link_ue *link;
    struct forecaster forecaster;
    struct pace_meter meter;
    struct gauge gauge;
    uint64_t reports_before; /* the link's count before the last frame */
    int64_t taken_at;        /* when that frame was read */
    int64_t handling;        /* from then until its report leaves, smoothed */
};

/* The frame and the link must outlast it. `name` begins a message. Close it even if this fails. */
bool reporter_open(struct reporter *reporter, const struct reporter_config *config,
                   struct frame *frame, const char *name, struct link_ue *link,
                   struct error *error);

/* Safe on a zeroed struct. */
void reporter_close(struct reporter *reporter);

/* If the pace is to be measured, call this for each new frame before it is encoded. */
void reporter_note_arrival(struct reporter *reporter, int64_t time);

/* Encodes the new frame, and then sends it. The frames' numbers rise, and may leave
 * gaps. The time that passes between the two calls counts toward the delay. */
void reporter_encode(struct reporter *reporter, int64_t taken_at);
void reporter_send(struct reporter *reporter, int64_t now);

/* From half a round trip after a report left until it is in force. It is what the base station has
 * seen if it gets ticks, and otherwise as configured. */
int64_t reporter_radio_delay(const struct reporter *reporter);

#endif
