/* The sums that a measurement gathers over all its users. */
#ifndef EVAL_MEASUREMENT_H
#define EVAL_MEASUREMENT_H

#include "eval/feedback.h"
#include "measures/layer_score.h"

#define CURVE_COUNT                                                                                \
    (NTCQ_RZF + 1) /* the precoders that need no quality, for every user at once                   \
                    */

#define ERROR_STEPS 1001 /* a tenth of a decibel apart, around 0 */

/* Of the schedule's choices. */
struct service_sums {
    struct mean streams;               /* in a row */
    uint64_t sinr_errors[ERROR_STEPS]; /* expected over true, for each user that was served */
};

struct user_sums {
    struct mean share, sgcs;
    struct mean rate; /* at the plan's SNR: served in its group, or else alone at the full rank */
};

struct sum_rates {
    uint64_t count; /* of subcarriers, over the rows that were measured */
    double sums[CURVE_COUNT][ALL_POINTS];
};

struct method_sums {
    bool is_run;
    struct baseline_fit fit;
    uint64_t report_count;
    double bits;

    struct score score;
    struct layer_score layers;
    struct sum_rates sum_rates;
    struct service_sums service;
    struct user_sums *users;
};

struct measurement {
    uint64_t frames, skipped;
    uint64_t skipped_truths; /* rows with a usable estimate, but an unusable true channel */
    struct feedback_counts feedback;
    struct method_sums methods[METHOD_COUNT];
    struct sum_rates unquantized_rates; /* of zero-forcing with every estimate at once */
    struct score *by_frame;             /* ntcq's, for each index in a run */

    /* At the frames that had a report: the estimate itself as the beam, and that report's beam. The
     * steps from 1 to these, and on to the score, are what noise, quantization and delay cost. */
    struct share_sums unquantized, fresh;

    /* With prediction, the unquantized target as the beam. */
    struct share_sums cleaned;         /* on its own frame, where the lead was 0 */
    struct share_sums target_in_force; /* whenever the beam that was made of it was in force */
    struct mean ahead;                 /* each user's lead at its end, in frames; or NaN */
};

/* Over so many users' means. Those who were never scored are left out. */
struct user_summary {
    struct values share, sgcs, rate;
    double rate_geometric_mean;
};

struct user_summary summarize_users(const struct user_sums *users, size_t count);

/* In decibels. They are NaN if nobody was served. */
struct sinr_errors {
    double median_size;       /* whichever the sign */
    double low, median, high; /* with 5% under the first, and 5% over the last */
};

void service_add_error(struct service_sums *sums, double decibels);
struct sinr_errors summarize_errors(const struct service_sums *sums);

/* Settles which methods are run, and makes room for so many users. Fails if memory is short. Close
 * it even then. */
bool measurement_open(struct measurement *measurement, const struct plan *plan, size_t user_count);

/* Safe on a zeroed struct. */
void measurement_close(struct measurement *measurement);

struct baseline_setup plan_baseline_setup(const struct plan *plan);

#endif
