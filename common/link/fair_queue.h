/* Whose turn it is to be decoded: that of the user who has had the least time, of those who wait.
 * This is start-time fair queueing (Goyal, Vin and Cheng, 1996). */
#ifndef LINK_FAIR_QUEUE_H
#define LINK_FAIR_QUEUE_H

#include "link/link.h"

struct turn {
    int64_t served; /* the decoding time that the user has had, on the queue's clock */
    int64_t cost;   /* of one of its reports, smoothed */
    size_t place;   /* in the heap, from 1; or 0 */
};

/* A zeroed one is empty. */
struct fair_queue {
    int64_t clock; /* the time that a user who was always waiting has had */
    size_t count;
    struct turn *heap[1 + LINK_MAX_USERS];
};

/* Each does nothing if it is so already. */
void fair_queue_join(struct fair_queue *queue, struct turn *turn);
void fair_queue_leave(struct fair_queue *queue, struct turn *turn);

/* NULL if none waits. */
static inline struct turn *fair_queue_first(const struct fair_queue *queue)
{
    return queue->count > 0 ? queue->heap[1] : NULL;
}

/* The first one's report is being decoded. The caller adds the time to `served` afterwards. */
void fair_queue_serve_first(struct fair_queue *queue);

#endif
