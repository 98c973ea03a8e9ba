/* Measures the gain that feedback achieves on a trace, from the beams at the receiving end. */
#ifndef TOOLS_MEASURE_H
#define TOOLS_MEASURE_H

#include "io/source.h"
#include "ntcq.h"
#include "sim/network.h"

struct measurement {
    uint64_t frames, skipped;
    double gain_sum; /* of J, over the frames that were not skipped */
    double bits_per_report;

    /* Only over a link. Bytes are UDP payload, handshakes and repeats included. */
    uint64_t beams;
    uint64_t uplink_bytes, downlink_bytes;
};

struct simulated_link {
    struct network_config network;
    unsigned repeat;
    int64_t interval;
};

/* Each report goes through its packed bits to a separate decoder. */
bool measure_codec(struct source *source, const struct ntcq_settings *settings,
                   struct measurement *result, struct error *error);

/* Each frame is set against the beam in force at the base station at that frame's time. */
bool measure_link(struct source *source, const struct ntcq_settings *settings,
                  const struct simulated_link *link, struct measurement *result,
                  struct error *error);

#endif
