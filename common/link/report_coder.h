/* What makes the reports that a UE sends. It keeps the state after each in a numbered slot, so that
 * a later report can build on any that the base station may hold. */
#ifndef LINK_REPORT_CODER_H
#define LINK_REPORT_CODER_H

#include "link/message.h"

#define NO_SLOT SIZE_MAX

struct coding {
    size_t base; /* the slot to build on, or NO_SLOT; a coder that starts afresh sets it to that */
    size_t slot;
    struct forecasts targets; /* with no beams, those that were last coded into `slot` */
    unsigned budget;          /* 0 in a mode that has none */
    struct ntcq_outcome outcome;
};

/* The first member of each kind. */
struct report_coder {
    /* Sets the report's bits and all that describes them. The bits are followed by room for
     * MAX_OWN_PIECES bytes, and last until the slot is used again. False if the targets are
     * unusable, and then no slot has changed. */
    bool (*encode)(struct report_coder *self, struct coding *coding, wire_report *report);

    /* The decoder of that report. NULL in a coder that keeps none. */
    const ntcq_decoder *(*state)(const struct report_coder *self, size_t slot);

    void (*destroy)(struct report_coder *self);
};

/* NULL if memory is short. */
typedef struct report_coder *report_coder_maker(const struct ntcq_settings *settings,
                                                size_t slot_count, const void *context);

/* The usual one, which runs the codec. It takes no context. */
report_coder_maker report_coder_create;

#endif
