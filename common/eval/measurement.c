/* Makes room for the sums, and sums up the users. */
#include "eval/measurement.h"

#include <math.h>
#include <stdlib.h>

#include "baselines/etype2.h"

#define LEAST_RATE 1e-6 /* keeps the logarithm finite */

enum { MIDDLE_STEP = ERROR_STEPS / 2 };

struct user_summary summarize_users(const struct user_sums *users, size_t count)
{
    struct user_summary summary = {0};
    struct values logarithms = {0};

    for (const struct user_sums *user = users; user < users + count; user++) {
        values_add(&summary.share, mean_of(user->share));
        values_add(&summary.sgcs, mean_of(user->sgcs));
        values_add(&summary.rate, mean_of(user->rate));
        if (user->rate.count > 0)
            values_add(&logarithms, log(fmax(mean_of(user->rate), LEAST_RATE)));
    }
    summary.rate_geometric_mean = logarithms.count > 0 ? exp(logarithms.mean) : NAN;
    return summary;
}

void service_add_error(struct service_sums *sums, double decibels)
{
    sums->sinr_errors[lround(fmin(fmax(10 * decibels + MIDDLE_STEP, 0), ERROR_STEPS - 1))]++;
}

/* The step under which this share of the counts lies. */
static double quantile(const uint64_t *counts, size_t count, double share)
{
    uint64_t total = 0;
    size_t step = 0;

    for (size_t i = 0; i < count; i++)
        total += counts[i];
    for (uint64_t sum = counts[0]; (double)sum < share * (double)total;)
        sum += counts[++step];
    return total > 0 ? (double)step : NAN;
}

struct sinr_errors summarize_errors(const struct service_sums *sums)
{
    const uint64_t *counts = sums->sinr_errors;
    uint64_t sizes[MIDDLE_STEP + 1] = {0};

    for (int i = 0; i < ERROR_STEPS; i++)
        sizes[abs(i - MIDDLE_STEP)] += counts[i];
    return (struct sinr_errors){quantile(sizes, MIDDLE_STEP + 1, 0.5) / 10,
                                (quantile(counts, ERROR_STEPS, 0.05) - MIDDLE_STEP) / 10,
                                (quantile(counts, ERROR_STEPS, 0.5) - MIDDLE_STEP) / 10,
                                (quantile(counts, ERROR_STEPS, 0.95) - MIDDLE_STEP) / 10};
}

/* A predicted report has as many intervals as fit the frames until the next. */
struct baseline_setup plan_baseline_setup(const struct plan *plan)
{
    unsigned interval_count = plan_predicts(plan) ? ETYPE2_MAX_INTERVALS : 0;

    while (interval_count > plan->forecast.every)
        interval_count /= 2;
    return baseline_setup_of(&plan->settings, plan->array, plan->network.seed, interval_count);
}

bool measurement_open(struct measurement *measurement, const struct plan *plan, size_t user_count)
{
    const struct baseline_setup setup = plan_baseline_setup(plan);

    *measurement = (struct measurement){0};
    for (size_t i = 0; i < METHOD_COUNT; i++) {
        struct method_sums *method = &measurement->methods[i];

        if (plan->compares[i] && i != METHOD_NTCQ && i != METHOD_OWN) {
            const struct baseline_kind *kind = &baseline_kinds[i - METHOD_FIRST_BASELINE];

            method->fit = kind->check(&setup, kind->variant);
        }
        method->is_run = i == METHOD_NTCQ || (plan->compares[i] && !method->fit.refusal);
        if (method->is_run && !(method->users = calloc(user_count, sizeof *method->users)))
            return false;
    }
    if (plan->run_length)
        measurement->by_frame = calloc(plan->run_length, sizeof *measurement->by_frame);
    return measurement->by_frame || !plan->run_length;
}

void measurement_close(struct measurement *measurement)
{
    for (size_t i = 0; i < METHOD_COUNT; i++)
        free(measurement->methods[i].users);
    free(measurement->by_frame);
}
