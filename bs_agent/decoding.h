/* Chooses the thread on which each report is decoded. The link chooses their order.
 *
 * Small reports are decoded by the event loop itself, and by more threads once it is busy. Large
 * ones have threads of their own, so neither the loop nor a small report waits for them.
 */
#ifndef BS_DECODING_H
#define BS_DECODING_H

#include "link/bs.h"
#include "runtime/workers.h"

struct decoding {
    struct link_bs *link;
    size_t thread_count; /* for each lane */
    int64_t rested_at;   /* when the loop will have idled for as long as it has decoded */
    struct workers workers[LINK_LANE_COUNT];
};

/* A count of 0 is one thread for each core. The struct must stay where it is until the loop is
 * closed. */
bool decoding_open(struct decoding *decoding, struct link_bs *link, unsigned thread_count,
                   struct loop *loop, struct error *error);

/* Call it after each datagram. */
void decoding_take_arrival(struct decoding *decoding, int64_t now);

/* Call it in each step of the loop. It brings `now` up to date, and returns whether the next step
 * should follow at once. */
bool decoding_step(struct decoding *decoding, int64_t *now);

/* Waits for the reports that are being decoded, and passes their beams on. */
void decoding_finish(struct decoding *decoding);

/* Comes after decoding_finish(), if there was a step. Safe on a zeroed struct. */
void decoding_close(struct decoding *decoding);

/* Those that have been started, and the loop's. */
size_t decoding_thread_count(const struct decoding *decoding);

#endif
