/* Measures what feedback achieves on traces, from the beams in force at the receiving end. */
#ifndef EVAL_MEASURE_H
#define EVAL_MEASURE_H

#include "eval/comparison.h"
#include "eval/sum_rate.h"

/* Over all the users. */
struct measurement {
    uint64_t frames, skipped;
    uint64_t skipped_truths; /* frames with a usable estimate, but an unusable true channel */
    struct feedback_counts feedback;
    struct score score;
    struct layer_score layers;
    struct score *by_frame; /* run_length of them, for the caller to free */

    /* At the frames that had a report: the estimate itself as the beam, and that report's beam. The
     * steps from 1 to these, and on to the score, are what noise, quantization and delay cost. */
    struct share_sums unquantized, fresh;

    /* With prediction, the unquantized target as the beam. */
    struct share_sums cleaned;         /* on its own frame, where the lead was 0 */
    struct share_sums target_in_force; /* whenever the beam that was made of it was in force */
    double ahead; /* the lead at the end, in frames, as a mean over the users; or NaN */

    struct baseline_result baselines[BASELINE_COUNT];
    struct sum_rates sum_rates;
};

/* Plays a trace for each user, until one ends. It takes a zeroed result. */
bool measure(const struct plan *plan, struct trace *traces, struct measurement *result,
             struct error *error);

#endif
