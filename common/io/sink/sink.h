/* Sinks of beams. */
#ifndef IO_SINK_SINK_H
#define IO_SINK_SINK_H

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "frame_shape.h"

#define SINK_MAX_WEIGHTS 65536 /* subbands times layers times antennas */

/* One user's frames, counted from 0. A UE that restarts begins a new run. */
struct sink_run {
    uint32_t ue;
    uint64_t serial;
    struct frame_shape shape;
    bool can_wait; /* it would rather be held up than lose a beam */
};

/* A time that weights are given for. */
struct sink_slot {
    uint64_t index; /* counts the slots from 0 */
    int64_t time_ns;
    size_t user_count; /* that have weights in it */
};

/* What the precoder has given one user, as in struct ntcq_user. */
struct sink_service {
    unsigned rank;
    float sinr_db[NTCQ_MAX_LAYERS];
    float rate, mean_rate;
};

/* Within a run, frames only rise. Weights that are precoded, or are for a slot, may come again for
 * the same frame. */
struct sink_beam {
    struct sink_run run;
    uint64_t frame;
    int64_t time_ns;                    /* of the estimate */
    const struct sink_slot *slot;       /* NULL without ticks */
    const struct sink_service *service; /* NULL for a beam that was in no round or slot */
    const float complex *weights;
    const float *strengths; /* each layer's share of the power */
    float norm;
    double gain;
    bool is_predicted;
    double ahead; /* if so, the frames after `frame` that it is meant for */
    size_t bit_count;
    size_t datagram_size;
    int32_t latency_us;
    int64_t arrived_at, decoded_at; /* of its report; the latency is up to the second */
    bool is_outdated;               /* a newer beam follows at once */
    bool is_reused;                 /* an earlier round had weights for this beam */
    uint64_t round;                 /* of precoding, from 1; 0 for the user's own beam */
    size_t user_count;              /* that were precoded together, or that the slot has */
};

struct sink;

/* Any but `write` and `close` may be NULL. They set the error only if the sink cannot go on, and
 * it is then closed. But one that has `takes` sets it when it fails one user, and stays open. */
struct sink_methods {
    /* Does a bounded share of what must come before this frame, or before the end of a run of that
     * many frames. Returns whether that is all done; `write` is called only then. */
    bool (*make_room)(struct sink *sink, const struct sink_run *run, uint64_t frame, bool is_end,
                      struct error *error);
    void (*write)(struct sink *sink, const struct sink_beam *beam, struct error *error);

    /* The slot's weights have all been written. It may have had none. */
    void (*end_slot)(struct sink *sink, const struct sink_slot *slot, struct error *error);

    /* The run's beams so far are about to be acknowledged. flush() follows. */
    void (*settle)(struct sink *sink, const struct sink_run *run, struct error *error);

    /* It comes before the user's next run. A run that expired may still come back. */
    void (*end_run)(struct sink *sink, const struct sink_run *run, struct error *error);

    /* For a sink that can fail user by user: whether this run's beams would be kept. With NULL, it
     * is false if some user's have been lost, and nobody's are being kept. */
    bool (*takes)(const struct sink *sink, const struct sink_run *run);

    /* Never blocks on a reader. Returns when to call it again, or NEVER. */
    int64_t (*flush)(struct sink *sink, struct error *error);
    void (*close)(struct sink *sink, struct error *error);
};

/* The first member of each kind of sink. */
struct sink {
    const struct sink_methods *methods;
    bool may_block; /* on a reader, and so leave out nothing */
};

typedef struct sink *sink_opener(const char *name, struct error *error);

sink_opener sink_open_jsonl, sink_open_npy, sink_open_udp, sink_open_zmq;

/* Whether the name is that of a sink, and one that could be opened, as far as can be told without
 * touching it: FILE.jsonl or "-", NAME-{ue}.npy[?time], udp://HOST:PORT or zmq+tcp://HOST:PORT. */
typedef bool sink_checker(const char *name, struct error *error);

sink_checker sink_check, sink_check_jsonl, sink_check_npy, sink_check_udp, sink_check_zmq;

/* For a name that has passed its check. */
sink_opener sink_open;

#endif
