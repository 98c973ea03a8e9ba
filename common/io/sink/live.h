/* What the UDP and ZeroMQ sinks share: the form of their messages, and the count of what was
 * missed. */
#ifndef IO_SINK_LIVE_H
#define IO_SINK_LIVE_H

#include "io/sink/sink.h"
#include "io/url.h"

#define BEAM_ENVELOPE 192 /* bytes of a Beam message beside its weights, at most */

struct live_sink;

/* Beams, by their place in the sink's sequence. */
struct beam_span {
    uint64_t first, end;
};

/* Takes a message of the beam in hand, and never blocks. */
typedef void live_sender(struct live_sink *sink, const void *bytes, size_t size);

/* The first member of each kind of live sink, whose `write` and `end_slot` are those below. */
struct live_sink {
    struct sink sink;
    const char *name;
    struct url url;
    live_sender *send;
    size_t most_weights; /* in a message; more are split between subbands */
    uint64_t beam_count, missed_count;
    uint64_t slot_start; /* the count of beams when the last slot ended */
    uint64_t missed_end; /* of the last span that was missed */
    float re[SINK_MAX_WEIGHTS], im[SINK_MAX_WEIGHTS];
    uint8_t packed[BEAM_ENVELOPE + SINK_MAX_WEIGHTS * sizeof(float complex)];
};

bool live_sink_parse(const char *name, enum address_use use, struct url *url, struct error *error);

/* Makes `size` zeroed bytes that begin with a live sink, and sets its name and URL. */
void *live_sink_create(size_t size, const char *name, enum address_use use, struct error *error);

void live_sink_write(struct sink *sink, const struct sink_beam *beam, struct error *error);
void live_sink_end_slot(struct sink *sink, const struct sink_slot *slot, struct error *error);

static inline struct beam_span live_sink_in_hand(const struct live_sink *sink)
{
    return (struct beam_span){sink->beam_count, sink->beam_count + 1};
}

/* Counts those of the beams that are not counted yet. Spans come in order. The count is a lower
 * bound, as neither UDP nor ZeroMQ tells of every loss. */
void live_sink_miss(struct live_sink *sink, struct beam_span beams, const char *cause);

/* Logs what was missed, and frees it. */
void live_sink_destroy(struct live_sink *sink);

#endif
