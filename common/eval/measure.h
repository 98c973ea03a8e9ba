/* Measures the gain that feedback achieves on a trace, from the beams at the receiving end. */
#ifndef EVAL_MEASURE_H
#define EVAL_MEASURE_H

#include "cli/input_options.h"
#include "eval/baselines/baseline.h"
#include "sim/network.h"

#define SUM_RATE_POINTS 11

enum { SUM_RATE_MATCHED, SUM_RATE_ZF, SUM_RATE_RZF, SUM_RATE_UNQUANTIZED, SUM_RATE_KINDS };

/* Sums over the vectors that are not zero. */
struct score {
    uint64_t count;
    double j;
    double received, available; /* |h^H f|^2 and |h|^2 */
};

struct plan {
    unsigned delay_frames; /* between an estimate and the use of its beam */
    unsigned run_length;   /* start cold every so many frames, and score by index; or 0 */
    bool compares;

    unsigned user_count; /* to serve at once; or 0. It rules out all the rest. */

    bool has_link; /* which rules out the first three */
    struct network_config network;
    unsigned repeat;
    int64_t interval;
};

struct measurement {
    uint64_t frames, skipped, reports;
    uint64_t encodings, feedback_bits; /* a link may code a report more than once */
    struct score score;
    struct score unreduced; /* against each subcarrier and receive antenna, if they were reduced */
    struct score *by_frame; /* run_length of them, for the caller to free */

    struct score baselines[BASELINE_COUNT];
    double baseline_bits[BASELINE_COUNT];

    /* Only over a link. Bytes are UDP payload, handshakes and repeats included. */
    uint64_t beams;
    uint64_t uplink_bytes, downlink_bytes;

    double sum_rates[SUM_RATE_KINDS][SUM_RATE_POINTS]; /* bit/s/Hz, with several users */
};

/* Each takes a zeroed result. */
typedef bool measurer(struct source *source, const struct codec_config *codec,
                      const struct plan *plan, struct measurement *result, struct error *error);

/* Each report goes through its packed bits to a separate decoder. */
measurer measure_codec;

/* Each frame is set against the beam in force at the base station at that frame's time. */
measurer measure_link;

/* Each user has a stretch of the trace, and its own encoder and decoder. */
measurer measure_users;

static inline double sum_rate_snr_db(size_t point)
{
    return 5 * (double)point - 10;
}

/* An encoder, and a separate decoder that sees only its packed bits. */
struct feedback {
    ntcq_encoder *encoder;
    ntcq_decoder *decoder;
    uint8_t *report;
};

/* It takes a zeroed struct. Close that even if this fails. */
bool feedback_open(struct feedback *feedback, const struct ntcq_settings *settings,
                   struct error *error);
bool feedback_send(const struct feedback *feedback, const ntcq_complex *frame,
                   struct measurement *result, struct error *error);
void feedback_close(const struct feedback *feedback);

/* Scores the beams on the source's frame, or counts that as skipped, and returns whether it was
 * scored. With NULL for `beams` it never is. `by_frame` may be NULL. */
bool measurement_add(struct measurement *result, const struct source *source,
                     const ntcq_complex *beams, struct score *by_frame);

static inline void score_add(struct score *score, double j, double energy)
{
    score->count++;
    score->j += j;
    score->received += j * energy;
    score->available += energy;
}

#endif
