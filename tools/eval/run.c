/* Opens the traces, completes the plan from them, and measures. */
#include "run.h"

#include <inttypes.h>
#include <string.h>

#include "cli/input_options.h"
#include "cli/link_options.h"
#include "cli/network_files.h"
#include "play.h"
#include "runtime/log.h"

/* A sweep reads its files once for each value. */
static bool check_rereadable(const struct traces *traces, struct error *error)
{
    for (size_t i = 0; i < ROLE_FILES * traces->count; i++) {
        const struct source *source = &traces->list[i / ROLE_FILES].sources[i % ROLE_FILES];

        if (source->name && (source->is_stream || strcmp(source->name, "standard input") == 0))
            return reject(error, "%s can be read only once, and --sweep needs a file",
                          source->name);
    }
    return true;
}

static void choose_measures(const struct arguments *arguments, const struct frame *frame,
                            struct results *results)
{
    struct plan *plan = &results->plan;

    for (size_t i = 0; arguments->skips_fixed_baselines && i < BASELINE_COUNT; i++)
        plan->compares[METHOD_FIRST_BASELINE + i] &= baseline_kinds[i].takes_our_bits;
    plan->compares[METHOD_OWN] = arguments->names[FILE_BEAMS].count > 0;
    results->compares = arguments->compares || plan->compares[METHOD_OWN];
    results->is_grouped = frame->group > 1;
    results->shows_lead = arguments->codec.has_ahead;
    results->shows_layers = frame->shape.layer_count > 1 || is_swept(arguments, "layers");
    plan->has_rank_rates = results->shows_layers || arguments->wants_json;
    plan->has_details = plan->has_curves = true;
}

static bool complete_plan(struct arguments *arguments, struct traces *traces,
                          struct results *results, struct error *error)
{
    const struct source *source = &traces->list[0].sources[FILE_INPUT];
    struct codec_config *codec = &arguments->codec;
    struct plan *plan = &results->plan;

    *plan = arguments->plan;
    plan->user_count = traces->user_count;
    if (!arguments->has_interval && source->pace > 0)
        plan->interval = source->pace;
    if (!lead_check(&codec->forecast.lead, plan->interval, error) ||
        !settle_codec(codec, source->frame.shape, error) ||
        !plan_complete(plan, codec, &source->frame, error))
        return false;
    if (!arguments->input.is_quiet)
        log_reading(source, &codec->settings);
    if (!arguments->input.is_quiet && plan->has_truth)
        log_reading(&traces->list[0].sources[FILE_TRUTH], NULL);
    choose_measures(arguments, &source->frame, results);
    if (arguments->compares && plan->array[0] == 2 && !arguments->skips_fixed_baselines)
        log_info("NR's codebooks take --array 2x%ux%u as one polarization's %u x %u elements, and "
                 "then the other's",
                 plan->array[1], plan->array[2], plan->array[1], plan->array[2]);
    return (!plan->has_link || check_width(source, &plan->settings, error)) &&
           (!(plan->has_rank_rates || plan->has_sum_rate) ||
            find_mean_power(traces, plan->slot_count, &plan->mean_power, error)) &&
           (measurement_open(&results->measurement, plan, plan->user_count) ||
            fail(error, "out of memory"));
}

/* A source with no usable frame has failed by itself, but a part of one may be measured. */
static bool check_skipped(const struct traces *traces, const struct measurement *measurement,
                          struct error *error)
{
    return measurement->frames > measurement->skipped ||
           reject(error,
                  "%s: every frame that is measured was skipped, as it is all zero, or holds NaN "
                  "or Inf",
                  traces->list[0].sources[FILE_INPUT].name);
}

bool run_once(struct arguments *arguments, struct results *results, struct error *error)
{
    struct traces traces = {0};

    *results = (struct results){0};

    const bool is_measured =
        network_files_read(&arguments->plan.network, error) &&
        traces_open(&traces, arguments, error) &&
        (!arguments->sweeps.count || check_rereadable(&traces, error)) &&
        complete_plan(arguments, &traces, results, error) &&
        play(&results->plan, arguments, &traces, &results->measurement, error) &&
        check_skipped(&traces, &results->measurement, error);
    for (size_t i = 0; is_measured && i < traces.count; i++) {
        source_check_end(&traces.list[i].sources[FILE_INPUT], error);
        source_check_end(&traces.list[i].sources[FILE_TRUTH], error);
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
    measurement_close(&results->measurement);
    network_files_free(&arguments->plan.network);
    ntcq_covariance_destroy(arguments->codec.covariance);
}
