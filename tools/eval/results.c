/* Turns sums into means. */
#include "results.h"

#include <math.h>

#include "base/text.h"

double in_decibels(double share)
{
    return 10 * log10(share);
}

static double mean_share(struct share_sums sums)
{
    return sums.of_subband / (double)sums.count;
}

/* The decibels are the paper's measure (section V), in which strong frames count for more. */
struct method_results results_of_score(const struct results *results, const struct score *score)
{
    const struct gain_sums *gains = &score->subbands;

    return (struct method_results){
        .power_share = mean_share(score->share),
        .subcarrier_share = score->share.of_subcarriers / (double)score->share.count,
        .mean_j = gains->j / (double)gains->count,
        .subcarrier_j = score->vectors.j / (double)score->vectors.count,
        .gain_db =
            in_decibels(results->plan.settings.antenna_count * gains->received / gains->available),
        .loss_db = in_decibels(gains->available / gains->received),
    };
}

bool results_of_method(const struct results *results, size_t index, struct method_results *method)
{
    const struct method_sums *sums = &results->measurement.methods[index];
    const struct feedback_counts *counts = &results->measurement.feedback;
    const double group_size = results->plan.group_size;
    struct mean sgcs = {0};

    if (!sums->is_run)
        return false;
    *method = results_of_score(results, &sums->score);
    method->name = method_name(index);
    method->title = index == METHOD_OWN ? "the beams of --beams" : "";
    if (index != METHOD_NTCQ && index != METHOD_OWN)
        method->title = baseline_kinds[index - METHOD_FIRST_BASELINE].title;
    method->caveat = sums->fit.caveat;
    method->bits_per_report = index == METHOD_NTCQ
                                  ? (double)counts->bits / (double)counts->encodings
                                  : sums->bits / (double)sums->report_count;
    for (size_t layer = 0; layer < NTCQ_MAX_LAYERS; layer++)
        mean_add(&sgcs, sums->layers.j[layer]);
    method->sums = sums;
    method->sgcs = mean_of(sgcs);
    method->users = summarize_users(sums->users, results->plan.user_count);
    method->sum_rate = method->users.rate.count > 0 ? group_size * method->users.rate.mean : NAN;
    method->fair_rate = group_size * method->users.rate_geometric_mean;
    return true;
}

struct method_results results_of_codec(const struct results *results)
{
    struct method_results method = {0};

    results_of_method(results, METHOD_NTCQ, &method);
    return method;
}

/* What the best beam that the UE knows for the present delivers, unquantized. Without a true
 * channel, the estimate is taken for it. */
static double share_at_once(const struct results *results)
{
    const struct measurement *measurement = &results->measurement;

    if (!results->plan.has_truth)
        return 1;
    return mean_share(mean_of(measurement->ahead) == 0 ? measurement->cleaned
                                                       : measurement->unquantized);
}

/* A predicted beam need not suit its own frame, so there the delay comes first, and quantization is
 * measured where the beam is used. */
struct losses results_losses(const struct results *results)
{
    const struct measurement *measurement = &results->measurement;
    const struct share_sums *sums = &measurement->methods[METHOD_NTCQ].score.share;
    const bool predicts = plan_predicts(&results->plan);
    const double first = share_at_once(results);
    const double middle = mean_share(predicts ? measurement->target_in_force : measurement->fresh);
    const double first_step = in_decibels(first / middle);
    const double last_step = in_decibels(middle / mean_share(*sums));

    return (struct losses){
        .noise = results->plan.has_truth ? in_decibels(1 / first) : NAN,
        .quantization = predicts ? last_step : first_step,
        .delay = predicts ? first_step : last_step,
        .grouping = in_decibels(sums->of_subband / sums->of_subcarriers),
    };
}

double results_bits_per_frame(const struct results *results)
{
    return results_of_codec(results).bits_per_report *
           (double)results->measurement.feedback.reports / (double)results->measurement.frames;
}

unsigned results_quality_bits(const struct results *results)
{
    return ntcq_quality_bits((unsigned)results_layer_count(results));
}

double results_per_report(const struct results *results, uint64_t count)
{
    return (double)count / (double)results->measurement.feedback.reports;
}

double results_sum_rate(const struct sum_rates *rates, enum ntcq_weighting kind, size_t point)
{
    return rates->sums[kind][point] / (double)rates->count;
}

double results_scored_delay(const struct results *results)
{
    const struct plan *plan = &results->plan;

    return (double)plan_rows_in(plan, plan_delay(plan)) / plan->slot_count;
}

struct rounding_text results_rounding(const struct results *results)
{
    const struct plan *plan = &results->plan;
    const double scored = results_scored_delay(results);
    struct rounding_text line = {""};

    if (scored - plan_delay(plan) < 1e-3 / plan->slot_count)
        return line;
    TEXT_APPEND(line.text, "the delay is rounded up to %.4g frame%s", scored,
                scored == 1 ? "" : "s");
    if (plan->has_link)
        TEXT_APPEND(line.text, " (%.4g ms)", 1e3 * scored * in_seconds(plan->interval));
    TEXT_APPEND(line.text, plan->slot_count > 1 ? ", which is the next slot"
                                                : "; --slots scores beams between frames too");
    return line;
}

size_t results_layer_count(const struct results *results)
{
    return shape_of(&results->plan.settings).layer_count;
}

double results_layer_j(struct method_results method, size_t layer)
{
    return mean_of(method.sums->layers.j[layer]);
}

double results_rate(struct method_results method, size_t rank, size_t point)
{
    return method.sums->layers.rates[rank - 1][point] /
           (double)method.sums->layers.subcarrier_count;
}
