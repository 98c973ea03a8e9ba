/* The results as JSON. docs/evaluation.md lists the fields. */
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

static void add_baselines(json_object *object, const struct results *results)
{
    json_object *baselines = add_part(object, "baselines", json_object_new_object());
    json_object *left_out = add_part(object, "baselines_left_out", json_object_new_object());

    for (size_t i = 0; i < BASELINE_COUNT; i++) {
        struct method_results method;

        if (!results_of_baseline(results, i, &method)) {
            add_part(left_out, method.name,
                     json_object_new_string(results->measurement.baselines[i].fit.refusal));
            continue;
        }

        json_object *baseline = add_part(baselines, method.name, json_object_new_object());
        add_real(baseline, "bits_per_report", method.bits_per_report);
        add_gains(baseline, method);
        add_layers(baseline, method, results_layer_count(results));
        if (method.caveat)
            add_part(baseline, "caveat", json_object_new_string(method.caveat));
    }
}

static void add_sum_rates(json_object *list, const struct results *results)
{
    for (size_t point = 0; point < RATE_POINTS; point++) {
        json_object *object = json_object_new_object();

        add_real(object, "snr_db", rate_snr_db(point));
        for (enum sum_rate_kind kind = 0; kind < SUM_RATE_KINDS; kind++)
            add_real(object, sum_rate_names[kind], results_sum_rate(results, kind, point));
        json_object_array_add(list, object);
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
    add_real(object, "bits_per_report", codec.bits_per_report);
    add_real(object, "bits_per_frame", results_bits_per_frame(results));
    if (results->shows_lead)
        add_real(object, "ahead_frames", measurement->ahead);
    add_gains(object, codec);
    add_layers(object, codec, results_layer_count(results));
    if (measurement->score.vectors.count > 0)
        add_real(object, "subcarrier_j", codec.subcarrier_j);
    add_losses(add_part(object, "lost_db", json_object_new_object()), results_losses(results));
    if (plan->has_sum_rate) {
        add_count(object, "users", plan->user_count);
        add_sum_rates(add_part(object, "sum_rate", json_object_new_array()), results);
    }
    if (plan->has_link) {
        add_real(object, "delivered", results_per_report(results, counts->beams));
        add_real(object, "uplink_bytes_per_report",
                 results_per_report(results, counts->uplink_bytes));
        add_real(object, "downlink_bytes_per_report",
                 results_per_report(results, counts->downlink_bytes));
    }
    if (plan->compares)
        add_baselines(object, results);
    if (plan->run_length)
        add_frames(add_part(object, "by_frame", json_object_new_array()), results);
    return object;
}
