/* A measurement's sums, as the numbers that ntcq eval prints. One that does not exist is not
 * finite. */
#ifndef TOOLS_EVAL_RESULTS_H
#define TOOLS_EVAL_RESULTS_H

#include "eval/measurement.h"

#define POINT_AT_20_DB 6 /* where a single rate stands for its curve */

struct method_results {
    const char *name, *title, *caveat; /* the last may be NULL */
    double bits_per_report;
    double power_share, subcarrier_share;
    double mean_j, subcarrier_j, gain_db, loss_db;

    /* Not for a single index of --by-frame. */
    const struct method_sums *sums;
    double sgcs;
    struct user_summary users;
    double sum_rate, fair_rate; /* with the plan's precoder and SNR */
};

/* In decibels. The first three add up to what the power share lacks, and grouping comes on top. */
struct losses {
    double noise, quantization, delay, grouping;
};

struct results {
    struct plan plan;
    bool compares, is_grouped;
    bool shows_lead;   /* --ahead was given, even if as off */
    bool shows_layers; /* there are several, or they are swept */
    struct measurement measurement;
};

struct method_results results_of_score(const struct results *results, const struct score *score);
struct method_results results_of_codec(const struct results *results);

/* Fails for a method that was not run. */
bool results_of_method(const struct results *results, size_t index, struct method_results *method);

struct losses results_losses(const struct results *results);
double results_bits_per_frame(const struct results *results);
unsigned results_quality_bits(const struct results *results); /* beside each report's own */
double results_per_report(const struct results *results, uint64_t count);
double results_sum_rate(const struct sum_rates *rates, enum ntcq_weighting kind, size_t point);

/* When a beam is first used, in frames after its estimate, if all goes well. */
double results_scored_delay(const struct results *results);

/* Says how the delay was rounded, or is empty if it was not. */
struct rounding_text {
    char text[200];
} results_rounding(const struct results *results);

size_t results_layer_count(const struct results *results);
double results_layer_j(struct method_results method, size_t layer);
double results_rate(struct method_results method, size_t rank, size_t point);

double in_decibels(double share);

#endif
