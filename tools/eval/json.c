/* The results as JSON. docs/evaluation.md lists the fields. */
#include <math.h>

#include "output.h"

static json_object *add_gains(json_object *object, struct method_results method)
{
    add_real(object, "power_share", method.power_share);
    add_real(object, "subcarrier_share", method.subcarrier_share);
    add_real(object, "mean_j", method.mean_j);
    add_real(object, "gain_db", method.gain_db);
    add_real(object, "loss_db", method.loss_db);
    return object;
}

static void add_layers(json_object *object, struct method_results method, size_t layer_count)
{
    json_object *gains = add_part(object, "layer_j", json_object_new_array());
    json_object *curve = add_part(object, "rate", json_object_new_array());

    for (size_t layer = 0; layer < layer_count; layer++)
        json_object_array_add(gains, real_or_null(results_layer_j(method, layer)));
    for (size_t point = 0; point < RATE_POINTS; point++) {
        json_object *row = json_object_new_object();

        add_real(row, "snr_db", rate_snr_db(point));

        json_object *rates = add_part(row, "by_rank", json_object_new_array());
        for (size_t rank = 1; rank <= layer_count; rank++)
            json_object_array_add(rates, real_or_null(results_rate(method, rank, point)));
        json_object_array_add(curve, row);
    }
}

static void add_losses(json_object *object, struct losses losses)
{
    add_real(object, "noise", losses.noise);
    add_real(object, "quantization", losses.quantization);
    add_real(object, "delay", losses.delay);
    add_real(object, "grouping", losses.grouping);
}

static void add_interval(json_object *object, const char *key, struct values values)
{
    const double margin = values_margin(values);
    json_object *ends = add_part(object, key, isnan(margin) ? NULL : json_object_new_array());

    for (int side = -1; ends && side <= 1; side += 2)
        json_object_array_add(ends, real_or_null(values.mean + side * margin));
}

static void add_users(json_object *object, const struct results *results,
                      struct method_results method)
{
    json_object *intervals = add_part(object, "interval_95", json_object_new_object());
    json_object *list = add_part(object, "per_user", json_object_new_array());

    add_interval(intervals, "power_share", method.users.share);
    add_interval(intervals, "sgcs", method.users.sgcs);
    add_interval(intervals, "rate", method.users.rate);
    for (size_t i = 0; i < results->plan.user_count; i++) {
        const struct user_sums *sums = &method.sums->users[i];
        json_object *user = json_object_new_object();

        add_count(user, "user", i + 1);
        add_real(user, "power_share", mean_of(sums->share));
        add_real(user, "sgcs", mean_of(sums->sgcs));
        add_real(user, "rate", mean_of(sums->rate));
        json_object_array_add(list, user);
    }
}

/* `unquantized` may be NULL. */
static void add_sum_rates(json_object *list, const struct sum_rates *rates,
                          const struct sum_rates *unquantized)
{
    for (size_t point = 0; point < RATE_POINTS; point++) {
        json_object *object = json_object_new_object();

        add_real(object, "snr_db", rate_snr_db(point));
        for (enum ntcq_weighting kind = 0; kind < CURVE_COUNT; kind++)
            add_real(object, precoder_names[kind], results_sum_rate(rates, kind, point));
        if (unquantized)
            add_real(object, "unquantized_zf", results_sum_rate(unquantized, NTCQ_ZF, point));
        json_object_array_add(list, object);
    }
}

static void add_service(json_object *object, const struct results *results,
                        struct method_results method)
{
    const struct sinr_errors errors = summarize_errors(&method.sums->service);

    add_real(object, "cell_rate", method.sum_rate);
    add_count(object, "quality_bits", results_quality_bits(results));
    add_real(object, "streams", mean_of(method.sums->service.streams));

    json_object *part = add_part(object, "sinr_error_db", json_object_new_object());
    add_real(part, "median_size", errors.median_size);
    add_real(part, "p5", errors.low);
    add_real(part, "median", errors.median);
    add_real(part, "p95", errors.high);
}

static void add_method(json_object *object, const struct results *results,
                       struct method_results method)
{
    const struct measurement *measurement = &results->measurement;

    add_real(object, "bits_per_report", method.bits_per_report);
    add_gains(object, method);
    add_real(object, "sgcs", method.sgcs);
    add_layers(object, method, results_layer_count(results));
    if (method.caveat)
        add_text(object, "caveat", method.caveat);
    if (results->plan.has_sum_rate)
        add_sum_rates(add_part(object, "sum_rate", json_object_new_array()),
                      &method.sums->sum_rates,
                      method.sums == measurement->methods ? &measurement->unquantized_rates : NULL);
    add_real(object, "fair_rate", method.fair_rate);
    if (results->plan.has_sum_rate)
        add_service(object, results, method);
    add_users(object, results, method);
}

static void add_baselines(json_object *object, const struct results *results)
{
    json_object *baselines = add_part(object, "baselines", json_object_new_object());
    json_object *left_out = add_part(object, "baselines_left_out", json_object_new_object());

    for (size_t i = METHOD_FIRST_BASELINE; i < METHOD_COUNT; i++) {
        const char *refusal = results->measurement.methods[i].fit.refusal;
        struct method_results method;

        if (refusal)
            add_text(left_out, method_name(i), refusal);
        if (results_of_method(results, i, &method))
            add_method(add_part(baselines, method.name, json_object_new_object()), results, method);
    }
}

static void add_frames(json_object *list, const struct results *results)
{
    const struct measurement *measurement = &results->measurement;

    for (size_t i = 0; i < results->plan.run_length && i < measurement->frames; i++)
        json_object_array_add(list,
                              add_gains(json_object_new_object(),
                                        results_of_score(results, &measurement->by_frame[i])));
}

json_object *results_as_json(const struct results *results)
{
    const struct plan *plan = &results->plan;
    const struct measurement *measurement = &results->measurement;
    const struct feedback_counts *counts = &measurement->feedback;
    const struct method_results codec = results_of_codec(results);
    json_object *object = json_object_new_object();

    add_count(object, "frames", measurement->frames);
    add_count(object, "skipped", measurement->skipped);
    add_count(object, "antennas", plan->settings.antenna_count);
    add_count(object, "subbands", plan->settings.subband_count);
    add_count(object, "layers", results_layer_count(results));
    add_count(object, "slots", plan->slot_count);
    add_real(object, "scored_delay_frames", results_scored_delay(results));
    add_real(object, "bits_per_frame", results_bits_per_frame(results));
    if (results->shows_lead)
        add_real(object, "ahead_frames", mean_of(measurement->ahead));
    if (plan->forecast.count > 1)
        add_real(object, "forecasts_per_report",
                 (double)counts->forecasts / (double)counts->encodings);
    if (plan->has_sum_rate)
        add_count(object, "users", plan->group_size);
    add_method(object, results, codec);
    if (codec.sums->score.vectors.count > 0)
        add_real(object, "subcarrier_j", codec.subcarrier_j);
    add_losses(add_part(object, "lost_db", json_object_new_object()), results_losses(results));
    if (plan->has_link) {
        add_real(object, "delivered", results_per_report(results, counts->beams));
        add_count(object, "thinned", counts->thinned);
        add_count(object, "queue_drops", counts->overflowed);
        add_real(object, "uplink_bytes_per_report",
                 results_per_report(results, counts->uplink_bytes));
        add_real(object, "downlink_bytes_per_report",
                 results_per_report(results, counts->downlink_bytes));
    }
    if (results->compares)
        add_baselines(object, results);
    if (plan->run_length)
        add_frames(add_part(object, "by_frame", json_object_new_array()), results);
    return object;
}
