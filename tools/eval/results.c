/* Turns sums into means. */
#include "results.h"

#include <math.h>

const char *const sum_rate_names[SUM_RATE_KINDS] = {"matched", "zf", "rzf", "unquantized_zf"};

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

struct method_results results_of_codec(const struct results *results)
{
    const struct feedback_counts *counts = &results->measurement.feedback;
    struct method_results method = results_of_score(results, &results->measurement.score);

    method.name = "ntcq";
    method.title = "";
    method.layers = &results->measurement.layers;
    method.bits_per_report = (double)counts->bits / (double)counts->encodings;
    return method;
}

bool results_of_baseline(const struct results *results, size_t index, struct method_results *method)
{
    const struct baseline_result *baseline = &results->measurement.baselines[index];

    *method = results_of_score(results, &baseline->score);
    method->name = baseline_kinds[index].name;
    method->title = baseline_kinds[index].title;
    method->layers = &baseline->layers;
    method->caveat = baseline->fit.caveat;
    method->bits_per_report = baseline->bits / (double)baseline->report_count;
    return results->plan.compares && !baseline->fit.refusal;
}

/* What the best beam that the UE knows for the present delivers, unquantized. Without a true
 * channel, the estimate is taken for it. */
static double share_at_once(const struct results *results)
{
    const struct measurement *measurement = &results->measurement;

    if (!results->plan.has_truth)
        return 1;
    return mean_share(measurement->ahead == 0 ? measurement->cleaned : measurement->unquantized);
}

/* A predicted beam need not suit its own frame, so there the delay comes first, and quantization is
 * measured where the beam is used. */
struct losses results_losses(const struct results *results)
{
    const struct measurement *measurement = &results->measurement;
    const struct share_sums *sums = &measurement->score.share;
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

double results_per_report(const struct results *results, uint64_t count)
{
    return (double)count / (double)results->measurement.feedback.reports;
}

double results_sum_rate(const struct results *results, enum sum_rate_kind kind, size_t point)
{
    const struct sum_rates *rates = &results->measurement.sum_rates;

    return rates->sums[kind][point] / (double)rates->count;
}

size_t results_layer_count(const struct results *results)
{
    return shape_of(&results->plan.settings).layer_count;
}

double results_layer_j(struct method_results method, size_t layer)
{
    return method.layers->j[layer] / (double)method.layers->subband_counts[layer];
}

double results_rate(struct method_results method, size_t rank, size_t point)
{
    return method.layers->rates[rank - 1][point] / (double)method.layers->subcarrier_count;
}
