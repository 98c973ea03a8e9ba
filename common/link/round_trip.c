/* The round-trip estimator, with the gains that TCP uses. */
#include "link/round_trip.h"

#include <stdlib.h>

#define FIRST_GUESS (100 * MILLISECOND)
#define MIN_MARGIN  (20 * MILLISECOND)
#define MAX_SAMPLE  (2500 * MILLISECOND)
#define LOST_ACKS   4 /* in a row, that chance may explain */

/* A needless handshake costs two datagrams and interrupts nothing, so it can be tried early. */
#define GIVE_UP_MARGIN (250 * MILLISECOND)

void round_trip_note_sent(struct round_trip *trip, uint32_t counter, int64_t now)
{
    trip->sent_at[counter % TIMED_PACKETS] = now;
}

int64_t round_trip_note_acked(struct round_trip *trip, uint32_t counter, uint32_t next_counter,
                              int64_t delay, int64_t now)
{
    if (counter >= next_counter || next_counter - counter > TIMED_PACKETS)
        return 0;

    const int64_t measured =
        later(now - trip->sent_at[counter % TIMED_PACKETS] - delay, MICROSECOND);
    int64_t sample = earlier(measured, MAX_SAMPLE);
    if (trip->smoothed == 0) {
        trip->smoothed = sample;
        trip->deviation = sample / 8;
        return measured;
    }
    /* An ack may have waited while this process was stopped. A real rise shows again and again. */
    sample = earlier(sample, 2 * trip->smoothed + MIN_MARGIN);
    trip->deviation += (llabs(sample - trip->smoothed) - trip->deviation) / 4;
    trip->smoothed += (sample - trip->smoothed) / 8;
    return measured;
}

int64_t round_trip_resend_after(const struct round_trip *trip)
{
    int64_t expected = trip->smoothed ? trip->smoothed : FIRST_GUESS;

    return expected + ACK_DELAY + later(4 * trip->deviation, MIN_MARGIN);
}

int64_t round_trip_outage_after(const struct round_trip *trip)
{
    return round_trip_resend_after(trip) + LOST_ACKS * ACK_DELAY;
}

int64_t round_trip_give_up_after(const struct round_trip *trip)
{
    return round_trip_resend_after(trip) + GIVE_UP_MARGIN;
}
