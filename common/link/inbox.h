/* One run's reports that wait to be decoded, by rising frame. */
#ifndef LINK_INBOX_H
#define LINK_INBOX_H

#include <sys/queue.h>

#include "link/message.h"

/* How a report came. */
struct receipt {
    int64_t at;
    uint32_t datagram_size; /* or that of all the pieces that it was joined from */
    bool is_repeat;         /* a newer report came in the same datagram */
    bool is_joined;
};

struct pending {
    TAILQ_ENTRY(pending) link;
    wire_report report; /* without repeats */
    struct receipt receipt;
    uint8_t bits[];
};

struct inbox;

/* For `capacity` reports of up to `longest` bytes.
 * NULL if memory is short; release it with free(). */
struct inbox *inbox_create(size_t capacity, size_t longest);

bool inbox_is_full(const struct inbox *inbox);

/* NULL if none waits. */
struct pending *inbox_first(const struct inbox *inbox);
struct pending *inbox_last(const struct inbox *inbox);

/* These two also see the report that is taken. A frame may have been coded in several ways. */
bool inbox_has_frame(const struct inbox *inbox, uint64_t frame);
bool inbox_has_report(const struct inbox *inbox, const wire_report *report);

/* Copies the report in. The inbox must not be full. */
void inbox_add(struct inbox *inbox, const wire_report *report, struct receipt receipt);

/* Of those that wait. */
void inbox_drop(struct inbox *inbox, struct pending *pending);
void inbox_clear(struct inbox *inbox);

/* Takes the first report out of line. It keeps its place in memory until it is released, and until
 * then no other can be taken. */
const struct pending *inbox_take(struct inbox *inbox);
void inbox_release(struct inbox *inbox);

#endif
