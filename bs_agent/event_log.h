/* What ntcq-bs tells its operator: users coming and going, dropped packets, and the summary. */
#ifndef BS_EVENT_LOG_H
#define BS_EVENT_LOG_H

#include "link/bs.h"
#include "runtime/address.h"
#include "runtime/log.h"

extern const char *const verdict_names[]; /* by enum link_verdict, and ended by NULL */

struct event_log {
    uint64_t run_count, beam_count;
    uint64_t verdicts[LINK_VERDICT_COUNT];
    struct log_limit verdict_limits[LINK_VERDICT_COUNT];
    struct log_limit mismatch_limit, refusal_limit, move_limit;
    uint64_t shed_count;
    struct log_limit shed_limit;
    uint64_t shed_reports;
    struct log_limit overload_limit, unserved_limit;
    bool has_told_overload;
};

void event_log_event(struct event_log *event_log, const struct link_event *event);

void event_log_datagram(struct event_log *event_log, enum link_verdict verdict,
                        const uint8_t *bytes, size_t size, const union address *from);

/* Takes the count of datagrams that were dropped unread, which wraps around. */
void event_log_overflow(struct event_log *event_log, uint32_t count);

void event_log_load(struct event_log *event_log, struct link_load load);

void event_log_summary(struct event_log *event_log, const struct link_bs *link);

#endif
