/* A binary heap of turns, with the least served on top. */
#include "link/fair_queue.h"

/* How far a user may lag the clock: two reports and this. So one that needs less than its share
 * goes first, and one whose report was shed keeps its turn, but neither saves up time. */
#define CREDIT (500 * MICROSECOND)

static void put(struct fair_queue *queue, struct turn *turn, size_t place)
{
    queue->heap[place] = turn;
    turn->place = place;
}

/* Fills the hole at `place` with the turn, moving it up or down to where it belongs. */
static void sift(struct fair_queue *queue, struct turn *turn, size_t place)
{
    struct turn **heap = queue->heap;

    for (; place > 1 && heap[place / 2]->served > turn->served; place /= 2)
        put(queue, heap[place / 2], place);
    for (size_t child = 2 * place; child <= queue->count; place = child, child *= 2) {
        child += child < queue->count && heap[child + 1]->served < heap[child]->served;
        if (heap[child]->served >= turn->served)
            break;
        put(queue, heap[child], place);
    }
    put(queue, turn, place);
}

void fair_queue_join(struct fair_queue *queue, struct turn *turn)
{
    if (turn->place != 0)
        return;
    turn->served = later(turn->served, queue->clock - 2 * turn->cost - CREDIT);
    queue->count++;
    sift(queue, turn, queue->count);
}

void fair_queue_leave(struct fair_queue *queue, struct turn *turn)
{
    if (turn->place == 0)
        return;

    struct turn *last = queue->heap[queue->count--];
    if (last != turn)
        sift(queue, last, turn->place);
    turn->place = 0;
}

void fair_queue_serve_first(struct fair_queue *queue)
{
    struct turn *first = fair_queue_first(queue);

    queue->clock = later(queue->clock, first->served);
    fair_queue_leave(queue, first);
}
