/* Writes to a descriptor that may block, from a thread of its own. Standard error is shared with
 * other programs, so it is not ours to make non-blocking. */
#ifndef RUNTIME_WRITE_QUEUE_H
#define RUNTIME_WRITE_QUEUE_H

#include <stdbool.h>
#include <stddef.h>

struct write_queue;

/* NULL if the system is short of threads or descriptors. */
struct write_queue *write_queue_create(int fd);

/* Takes up to PIPE_BUF bytes whole, or none if the queue is full. Any thread may call it. */
bool write_queue_add(struct write_queue *queue, const void *bytes, size_t size);

/* For a program that is about to exit. It waits up to a second for the queue to empty. */
void write_queue_finish(struct write_queue *queue);

#endif
