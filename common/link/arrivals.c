/* Goes through the reports that were sent, oldest first. */
#include "link/arrivals.h"

#include "base/sizes.h"

static int64_t arrival_of(const struct sent_report *report, const struct sender *sender)
{
    return report->sent_at == NEVER
               ? NEVER
               : report->sent_at + later(sender->counts->uplink_delay - TIMING_ERROR, 0);
}

struct link_span arrivals_add(const struct sender *sender, const struct round_trip *trip,
                              uint64_t *next, struct timeline *timeline, int64_t now)
{
    const int64_t overdue_at = now - round_trip_outage_after(trip);
    const uint64_t oldest =
        sender->report_count - fewer(sender->report_count, sender->history_size);
    struct link_span known = {INT64_MIN, NEVER};

    /* Reports that left the history unanswered may have arrived, unless the other end is silent. */
    if (sender->acked_count < oldest && sender->counts->acked_at > overdue_at)
        known.first = arrival_of(sender_report(sender, oldest), sender);

    for (*next = *next > oldest ? *next : oldest; *next < sender->acked_count; ++*next) {
        const struct sent_report *report = sender_report(sender, *next);

        if (report->is_decoded &&
            !timeline_add(timeline, report->message.frame, arrival_of(report, sender),
                          sender_beams(sender, report)))
            break;
    }

    /* Those that are overdue count as lost, unless a late answer says otherwise. */
    for (uint64_t number = *next; number < sender->report_count && known.end == NEVER; number++)
        if (sender_report(sender, number)->sent_at > overdue_at)
            known.end = arrival_of(sender_report(sender, number), sender);
    return known;
}
