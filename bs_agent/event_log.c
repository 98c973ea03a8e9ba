/* Words the base station's log. What a stranger can provoke is rate-limited. */
#include "event_log.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/text.h"
#include "cli/share_text.h"
#include "link_address.h"
#include "runtime/clock.h"
#include "settings/settings_text.h"

const char *const verdict_names[] = {
    [LINK_ACCEPTED] = "accepted",
    [LINK_MALFORMED] = "malformed",
    [LINK_UNKNOWN_ID] = "unknown_id",
    [LINK_WRONG_KEY] = "wrong_key",
    [LINK_UNKNOWN_SESSION] = "unknown_session",
    [LINK_FORGED] = "forged",
    [LINK_REPLAYED] = "replayed",
    [LINK_OVERLOADED] = "over_the_limits",
    [LINK_VERDICT_COUNT] = NULL,
};

/* There is none where an ordinary network causes it too. */
static const char *const warnings[LINK_VERDICT_COUNT] = {
    [LINK_MALFORMED] = "it is not a packet for a base station",
    [LINK_UNKNOWN_ID] = "the key file has no such id",
    [LINK_WRONG_KEY] = "it does not match the key that this id has here",
    [LINK_FORGED] = "it is corrupt, forged or from before a restart",
};

static void log_run(const struct link_run *run, const char *ending)
{
    const struct link_run_counts *counts = &run->counts;

    log_info("ue %" PRIu32 " %s: %" PRIu64 " beams for %" PRIu64 " frames, %" PRIu64
             " recovered from repeats, %" PRIu64 " gaps, %" PRIu64 " mismatches, %" PRIu64
             " fresh starts; %" PRIu64 " feedback bits, %" PRIu64 " bytes received; %s",
             run->ue, ending, counts->beams, run->frame_count, counts->recovered, counts->gaps,
             counts->mismatches, counts->fresh_starts, counts->feedback_bits, counts->bytes,
             share_text(&run->share, run->ahead).text);
}

static struct address_text address_of_event(const struct link_event *event)
{
    union address address = from_link_address(event->address);

    return address_text(&address);
}

void event_log_event(struct event_log *event_log, const struct link_event *event)
{
    switch (event->type) {
    case LINK_EVENT_STARTED:
        if (event->run->serial > event_log->run_count)
            event_log->run_count = event->run->serial;
        log_info("ue %" PRIu32 " connected from %s: %s", event->ue, address_of_event(event).text,
                 settings_text(&event->run->settings).text);
        break;
    case LINK_EVENT_MOVED:
        if (log_limit_allows(&event_log->move_limit, clock_now()))
            log_info("ue %" PRIu32 " moved to %s", event->ue, address_of_event(event).text);
        break;
    case LINK_EVENT_MISMATCH:
        if (log_limit_allows(&event_log->mismatch_limit, clock_now()))
            log_warning("ue %" PRIu32 ": a report is malformed or its fingerprint differs; "
                        "keeping the last good beam, and asking for a fresh start",
                        event->ue);
        break;
    case LINK_EVENT_CONFLICT:
        log_warning("two UEs use the key of ue %" PRIu32 "; the older one, at %s, is told to stop",
                    event->ue, address_of_event(event).text);
        break;
    case LINK_EVENT_REFUSED:
        if (log_limit_allows(&event_log->refusal_limit, clock_now()))
            log_warning("refused ue %" PRIu32 " at %s: %s", event->ue, address_of_event(event).text,
                        event->refusal);
        break;
    case LINK_EVENT_FINISHED:
        log_run(event->run, "finished");
        break;
    case LINK_EVENT_EXPIRED:
        log_run(event->run, "fell silent and expired");
        break;
    case LINK_EVENT_REPLACED:
        log_run(event->run, "was replaced by a new run");
        break;
    case LINK_EVENT_REVOKED:
        log_run(event->run, "was cut off, as its key is gone");
        break;
    }
}

void event_log_datagram(struct event_log *event_log, enum link_verdict verdict,
                        const uint8_t *bytes, size_t size, const union address *from)
{
    char what[48] = "a datagram";
    uint32_t id;

    event_log->verdicts[verdict]++;
    if (!warnings[verdict] || !log_limit_allows(&event_log->verdict_limits[verdict], clock_now()))
        return;
    if (link_claimed_id(bytes, size, &id))
        snprintf(what, sizeof what, "a hello for ue %" PRIu32, id);
    log_warning("dropped %s from %s: %s (%" PRIu64 " such so far)", what, address_text(from).text,
                warnings[verdict], event_log->verdicts[verdict]);
}

void event_log_overflow(struct event_log *event_log, uint32_t count)
{
    const uint32_t new_count = count - (uint32_t)event_log->shed_count;

    event_log->shed_count += new_count;
    if (new_count > 0 && log_limit_allows(&event_log->shed_limit, clock_now()))
        log_warning("datagrams come faster than they can be served, and %" PRIu64
                    " were shed so far; if they come in bursts, set a net.core.rmem_max of 4194304",
                    event_log->shed_count);
}

void event_log_load(struct event_log *event_log, struct link_load load)
{
    if (load.shed_count > event_log->shed_reports && !load.is_overloaded &&
        log_limit_allows(&event_log->unserved_limit, clock_now()))
        log_warning("reports grew old before they could be decoded, and %" PRIu64
                    " were shed so far",
                    load.shed_count);
    if (load.is_overloaded && !event_log->has_told_overload &&
        log_limit_allows(&event_log->overload_limit, clock_now())) {
        log_warning("overloaded: reports come faster than they can be decoded, so the users share "
                    "the time, and the busiest are asked to report less often");
        event_log->has_told_overload = true;
    }
    if (!load.is_overloaded && event_log->has_told_overload) {
        log_info("no longer overloaded: all users may report at their full rate; %" PRIu64
                 " reports were shed so far",
                 load.shed_count);
        event_log->has_told_overload = false;
    }
    event_log->shed_reports = load.shed_count;
}

static void log_open_run(void *unused, const struct link_run *run)
{
    (void)unused;
    if (run->is_active)
        log_run(run, "was still connected");
}

void event_log_summary(struct event_log *event_log, const struct link_bs *link)
{
    const uint64_t shed_reports = link_bs_load(link).shed_count;
    char reasons[512] = "";
    char unserved[64] = "";
    uint64_t dropped = 0;

    link_bs_each_run(link, log_open_run, NULL);
    for (size_t i = LINK_ACCEPTED + 1; i < LINK_VERDICT_COUNT; i++) {
        if (event_log->verdicts[i] == 0)
            continue;
        TEXT_APPEND(reasons, "%s%s %" PRIu64, dropped ? ", " : ": ", verdict_names[i],
                    event_log->verdicts[i]);
        dropped += event_log->verdicts[i];
    }
    if (shed_reports > 0)
        snprintf(unserved, sizeof unserved, "; %" PRIu64 " reports shed", shed_reports);
    log_info("summary: %" PRIu64 " beams from %" PRIu64 " run%s; %" PRIu64
             " datagrams accepted, %" PRIu64 " dropped%s; %" PRIu64 " shed unread%s",
             event_log->beam_count, event_log->run_count, plural(event_log->run_count),
             event_log->verdicts[LINK_ACCEPTED], dropped, reasons, event_log->shed_count, unserved);
}
