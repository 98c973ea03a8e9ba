/* Sinks of beams. */
#ifndef IO_SINK_H
#define IO_SINK_H

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

#include "runtime/error.h"

/* One user's frames, counted from 0. A UE that restarts begins a new run. */
struct sink_run {
    uint32_t ue;
    uint64_t serial;
    size_t antenna_count;
};

/* Within a run, frames only rise. */
struct sink_beam {
    struct sink_run run;
    uint64_t frame;
    const float complex *weights;
    float norm;
    double gain;
    size_t bit_count;
    size_t datagram_size;
    int32_t latency_us;
    bool is_outdated; /* a newer beam follows at once */
};

struct sink;

/* Any but `write` and `close` may be NULL. */
struct sink_methods {
    bool (*write)(struct sink *sink, const struct sink_beam *beam, struct error *error);
    bool (*end_run)(struct sink *sink, const struct sink_run *run, uint64_t frame_count,
                    struct error *error);
    bool (*flush)(struct sink *sink, struct error *error);
    void (*close)(struct sink *sink);
};

/* The first member of each kind of sink. */
struct sink {
    const struct sink_methods *methods;
};

typedef struct sink *sink_opener(const char *name, struct error *error);

sink_opener sink_open_jsonl, sink_open_npy, sink_open_udp;

/* The opener for FILE.jsonl or "-", NAME-{ue}.npy, or udp://HOST:PORT; otherwise NULL. Opening
 * empties a file, so check every name first. */
sink_opener *sink_find_opener(const char *name, struct error *error);

#endif
