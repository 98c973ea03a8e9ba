/* What ntcq-bs tells its operator: users coming and going, dropped packets, and the summary. */
#ifndef BS_JOURNAL_H
#define BS_JOURNAL_H

#include "link/bs.h"
#include "runtime/address.h"
#include "runtime/log.h"

extern const char *const verdict_names[]; /* by enum link_verdict, and ended by NULL */

struct journal {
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

void journal_event(struct journal *journal, const struct link_event *event);

void journal_datagram(struct journal *journal, enum link_verdict verdict, const uint8_t *bytes,
                      size_t size, const union address *from);

/* Takes the count of datagrams that were dropped unread, which wraps around. */
void journal_overflow(struct journal *journal, uint32_t count);

void journal_load(struct journal *journal, struct link_load load);

void journal_summary(struct journal *journal, const struct link_bs *link);

#endif
