/* Looks back through the reports that were sent for the newest that had arrived. */
#include "link/hindsight.h"

struct link_recall hindsight_recall(const struct sender *sender, const struct round_trip *trip,
                                    int64_t moment, int64_t now)
{
    const int64_t sent_by = moment - later(trip->smoothed / 2 - TIMING_ERROR, 0);
    const int64_t overdue_at = now - round_trip_outage_after(trip);
    const struct sent_report *report;
    bool is_any_due = false;

    for (uint64_t number = sender->report_count - 1; (report = sender_report(sender, number));
         number--) {
        if (report->sent_at > sent_by)
            continue;
        if (report->is_decoded)
            return (struct link_recall){LINK_RECALL_FOUND, ntcq_decoder_beam(report->state)};
        if (number >= sender->acked_count && report->sent_at > overdue_at)
            return (struct link_recall){LINK_RECALL_PENDING};
        is_any_due = true;
    }

    /* Of reports that are no longer kept, only a silent base station says that they were lost. */
    const bool is_silent = sender->counts->acked_at <= overdue_at;
    return (struct link_recall){is_any_due || is_silent ? LINK_RECALL_UNCHANGED
                                                        : LINK_RECALL_FORGOTTEN};
}
