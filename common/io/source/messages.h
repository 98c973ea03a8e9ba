/* Tells from the sizes of a producer's messages where frames begin, so that a message of the wrong
 * size shifts no later frame. */
#ifndef IO_SOURCE_MESSAGES_H
#define IO_SOURCE_MESSAGES_H

#include "io/source/source.h"
#include "runtime/log.h"

/* Bytes that are kept together. Its memory only grows. */
struct bundle {
    uint8_t *bytes;
    size_t size, capacity;
};

bool bundle_append(struct bundle *bundle, const void *bytes, size_t size, struct error *error);

enum producer_habit {
    HABIT_UNKNOWN, /* a few messages of whole frames, or none */
    HABIT_WHOLE,   /* each message begins a frame */
    HABIT_SPLIT,   /* each message goes on where the last one ended */
};

struct messages {
    const char *remedy;  /* for the user of a producer that splits frames; NULL if that is safe */
    bool always_split;   /* the user has said so */
    bool may_be_buffers; /* such as GNU Radio sends over ZeroMQ, whose sizes are often round */

    enum producer_habit habit;
    unsigned whole_count;    /* of the first messages */
    unsigned singles_wanted; /* messages of one frame in a row, to leave HABIT_SPLIT */
    size_t whole_size;       /* of the last message that was whole frames */
    struct bundle held; /* messages in a row that are not, until the next ones tell what they are */
    unsigned held_count;
    bool has_gap; /* a message was lost since the last whole one */
    bool has_warned;
    struct log_limit warning_limit;
};

/* The source's stream points at a new message. This leaves it pointing at the bytes that may be
 * used now, if any. */
enum source_result messages_take(struct messages *messages, struct source *source,
                                 struct error *error);

/* So many messages will never come. Only with HABIT_WHOLE. */
void messages_lose(struct messages *messages, struct source *source, uint64_t count);

/* The producer has started anew. */
void messages_restart(struct messages *messages, struct source *source);

/* The producer has ended. SOURCE_FRAME if the stream now points at its last bytes. */
enum source_result messages_end(struct messages *messages, struct source *source);

void messages_free(struct messages *messages);

#endif
