/* Follows a sender's sequence numbers. */
#include "io/source/sequence.h"

#include "base/nanoseconds.h"

#define MOST_LOST 65536

/* A number that is out of line is a late or doubled datagram, unless it follows a pause, or others
 * go on from it, or it is the first one and the sender was far along. */
#define RESTART_PAUSE (500 * MILLISECOND)
#define RESTART_RUN   4
#define FAR_ALONG     64

static bool has_restarted(struct sequence *sequence, uint64_t number, int64_t now)
{
    sequence->stray_run = number == sequence->next_stray ? sequence->stray_run + 1 : 1;
    sequence->next_stray = number + 1;
    return now - sequence->last_at >= RESTART_PAUSE || sequence->stray_run == RESTART_RUN ||
           (number <= sequence->first && sequence->last > FAR_ALONG);
}

enum sequence_step sequence_note(struct sequence *sequence, uint64_t number, int64_t now,
                                 uint64_t *lost_count)
{
    const bool goes_on =
        sequence->has_begun && number > sequence->last && number - sequence->last <= MOST_LOST;

    if (!goes_on && sequence->has_begun && !has_restarted(sequence, number, now))
        return SEQUENCE_STRAYS;

    *lost_count = goes_on ? number - sequence->last - 1 : 0;
    *sequence = (struct sequence){
        .has_begun = true,
        .first = number != 0 && (!sequence->has_begun || sequence->first),
        .last = number,
        .last_at = now,
    };
    return goes_on ? SEQUENCE_GOES_ON : SEQUENCE_STARTS;
}
