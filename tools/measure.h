/* Measures the gain that feedback achieves on a trace, from the beams at the receiving end. */
#ifndef TOOLS_MEASURE_H
#define TOOLS_MEASURE_H

#include "cli/codec_options.h"
#include "sim/baseline.h"
#include "sim/network.h"

/* Sums over frames. */
struct score {
    uint64_t frames;
    double j;
    double received, available; /* |h^H f|^2 and |h|^2 */
};

struct plan {
    unsigned delay_frames; /* between an estimate and the use of its beam */
    unsigned run_length;   /* start cold every so many frames, and score by index; or 0 */
    bool compares;

    bool has_link; /* which rules out all of the above */
    struct network_config network;
    unsigned repeat;
    int64_t interval;
};

struct measurement {
    uint64_t frames, skipped, reports;
    double bits_per_report;
    struct score score;
    struct score *by_frame; /* run_length of them, for the caller to free */

    struct score baselines[BASELINE_COUNT];
    double baseline_bits[BASELINE_COUNT];

    /* Only over a link. Bytes are UDP payload, handshakes and repeats included. */
    uint64_t beams;
    uint64_t uplink_bytes, downlink_bytes;
};

/* Both take a zeroed result. */
typedef bool measurer(struct source *source, const struct codec_config *codec,
                      const struct plan *plan, struct measurement *result, struct error *error);

/* Each report goes through its packed bits to a separate decoder. */
measurer measure_codec;

/* Each frame is set against the beam in force at the base station at that frame's time. */
measurer measure_link;

static inline void score_add(struct score *score, double j, double energy)
{
    score->frames++;
    score->j += j;
    score->received += j * energy;
    score->available += energy;
}

#endif
