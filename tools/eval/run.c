/* Opens the traces, completes the plan from them, and measures. */
#include "run.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cli/input_options.h"
#include "cli/link_options.h"
#include "precoding/precoder.h"
#include "runtime/log.h"
#include "traces.h"

/* A sweep reads its input once for each value. */
static bool check_rereadable(const struct traces *traces, struct error *error)
{
    for (size_t i = 0; i < 2 * traces->count; i++) {
        const struct source *source =
            i % 2 ? &traces->list[i / 2].truth : &traces->list[i / 2].input;

        if (source->name && (source->is_stream || strcmp(source->name, "standard input") == 0))
            return reject(error, "%s can be read only once, and --sweep needs a file",
                          source->name);
    }
    return true;
}

static bool check_sum_rate(const struct plan *plan, const struct source *source,
                           struct error *error)
{
    const size_t layer_count = source->frame.shape.layer_count;

    if (plan->user_count * layer_count > PRECODER_MAX_BEAMS)
        return reject(error,
                      "%u users of %zu layers each are over the limit of %d layers that are "
                      "precoded together",
                      plan->user_count, layer_count, PRECODER_MAX_BEAMS);
    if (plan->has_sum_rate && layer_count > 1 && source->frame.rx_count > MMSE_MAX_RX)
        return reject(error, "%s has %zu receive antennas, and --users with layers takes up to %d",
                      source->name, source->frame.rx_count, MMSE_MAX_RX);
    return true;
}

static bool complete_plan(struct arguments *arguments, const struct traces *traces,
                          struct results *results, struct error *error)
{
    const struct source *source = &traces->list[0].input;
    struct codec_config *codec = &arguments->codec;
    struct plan *plan = &results->plan;

    if (!settle_codec(codec, source->frame.shape, error) ||
        !check_sum_rate(&arguments->plan, source, error))
        return false;
    if (!arguments->input.is_quiet)
        log_reading(source, &codec->settings);
    if (!arguments->input.is_quiet && arguments->plan.has_truth)
        log_reading(&traces->list[0].truth, NULL);
    *plan = arguments->plan;
    plan->settings = codec->settings;
    plan->every = codec->every;
    plan->forecast = codec->forecast;
    plan->length = traces->length;
    memcpy(plan->array, codec->array, sizeof plan->array);
    results->is_grouped = source->frame.group > 1;
    results->shows_lead = codec->has_ahead;
    results->shows_layers = source->frame.shape.layer_count > 1 || is_swept(arguments, "layers");
    plan->scores_layers = results->shows_layers || arguments->wants_json;
    if (plan->compares && plan->array[0] == 2 && !plan->skips_fixed_baselines)
        log_info("NR's codebooks take --array 2x%ux%u as one polarization's %u x %u elements, and "
                 "then the other's",
                 plan->array[1], plan->array[2], plan->array[1], plan->array[2]);
    return !plan->has_link || check_width(source, &plan->settings, error);
}

/* A source with no usable frame has failed by itself, but a part of one may be measured. */
static bool check_skipped(const struct traces *traces, const struct measurement *measurement,
                          struct error *error)
{
    return measurement->frames > measurement->skipped ||
           reject(error,
                  "%s: every frame that is measured was skipped, as it is all zero, or holds NaN "
                  "or Inf",
                  traces->list[0].input.name);
}

bool run_once(struct arguments *arguments, struct results *results, struct error *error)
{
    struct traces traces = {0};

    *results = (struct results){0};

    const bool is_measured = traces_open(&traces, arguments, error) &&
                             (!arguments->sweeps.count || check_rereadable(&traces, error)) &&
                             complete_plan(arguments, &traces, results, error) &&
                             measure(&results->plan, traces.list, &results->measurement, error) &&
                             check_skipped(&traces, &results->measurement, error);
    for (size_t i = 0; is_measured && i < traces.count; i++) {
        source_check_end(&traces.list[i].input, error);
        source_check_end(&traces.list[i].truth, error);
    }
    traces_close(&traces);
    if (is_measured && results->measurement.skipped_truths > 0)
        log_warning("%" PRIu64 " of the frames of --truth are all zero, or hold NaN or Inf, and "
                    "are left out of the power share",
                    results->measurement.skipped_truths);
    return is_measured;
}

void run_close(struct arguments *arguments, struct results *results)
{
    free(results->measurement.by_frame);
    ntcq_covariance_destroy(arguments->codec.covariance);
}
