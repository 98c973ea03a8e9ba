/* Declares the options of a measurement, for ntcq eval and Python alike. */
#include "eval/plan.h"

#include <math.h>
#include <string.h>

#include "measures/mmse.h"

#define FIELD(name) offsetof(struct plan, name)
#define ROUNDING    1e-4 /* of a row, by which a delay may pass one and still count as that */

const struct option slot_options[] = {
    {"slots", "S",
     "the true channel has S rows for each estimate, of which the first is at its time. The beam "
     "in force is scored on each",
     parse_count, FIELD(slot_count), "1", .min = 1, .max = 1e4},
    {0},
};

const struct option delay_options[] = {
    {"delay-frames", "D", "use each beam D frames late; with --slots, D may have a fraction",
     parse_real, FIELD(delay_frames), .max = 1e4},
    {0},
};

const struct option own_beam_options[] = {
    {"beam-bits", "N", "the bits of each report of --beams", parse_real, FIELD(own_bits), .min = 1,
     .max = 1e9},
    {0},
};

const struct option rate_options[] = {
    {"users", "K",
     "serve K users at once, and add their sum rate. They are those of an axis named user, K at a "
     "time, or else one trace is cut into K parts. For a trace each, give -i K times, or "
     "NAME-{ue}.npy for users 1 to K, and --truth likewise",
     parse_count, FIELD(group_size), .min = 1, .max = NTCQ_MAX_STREAMS},
    {"precoder", "NAME",
     "matched, zf, rzf or mmse: for each user's rate, the fair rate and --output", parse_choice,
     FIELD(policy.weighting), "zf", .choices = precoder_names},
    {"schedule", "NAME", SCHEDULE_HELP, parse_choice, FIELD(policy.schedule), "all",
     .choices = schedule_names},
    {"snr", "DB", "for the same: the total power over the noise, at the users' mean strength",
     parse_real, FIELD(policy.snr_db), "20dB", .min = -100, .max = 100, .units = decibel_units},
    {0},
};

const struct option interval_options[] = {
    {"interval", "TIME", "the time between frames, unless the file has times", parse_duration,
     FIELD(interval), "5ms", .min = 1e-6},
    {0},
};

const struct option max_age_options[] = {
    {"max-age", "TIME",
     "with --users, leave a user out of the precoding once its last beam is this old",
     parse_duration, FIELD(max_age), DEFAULT_MAX_AGE, .min = 1e-4},
    {0},
};

bool plan_complete(struct plan *plan, const struct codec_config *codec, const struct frame *frame,
                   struct error *error)
{
    const size_t layer_count = frame->shape.layer_count;

    plan->settings = codec->settings;
    plan->forecast = codec->forecast;
    memcpy(plan->array, codec->array, sizeof plan->array);
    plan->has_sum_rate = plan->group_size > 0;
    plan->group_size += !plan->has_sum_rate;
    if (plan->group_size * layer_count > NTCQ_MAX_STREAMS)
        return reject(error,
                      "%u users of %zu layers each are over the limit of %d layers that are "
                      "precoded together",
                      plan->group_size, layer_count, NTCQ_MAX_STREAMS);
    if (!plan->has_sum_rate && plan->policy.schedule != NTCQ_SERVE_ALL)
        return reject(error, "--schedule needs --users, the count of those to choose among");
    if (plan->has_sum_rate && frame->rx_count > MMSE_MAX_RX)
        return reject(error, "a user has %zu receive antennas, and --users takes up to %d",
                      frame->rx_count, MMSE_MAX_RX);
    if (plan->user_count % plan->group_size != 0)
        return reject(error, "--users %u does not divide the length of the user axis, which is %zu",
                      plan->group_size, plan->user_count);
    return true;
}

int64_t plan_rows_in(const struct plan *plan, double frames)
{
    const double rows = frames * plan->slot_count;

    return (int64_t)ceil(rows < 1 ? rows : rows - ROUNDING);
}

double plan_delay(const struct plan *plan)
{
    return plan->has_link ? (double)plan->network.impairments[UPLINK].delay / (double)plan->interval
                          : plan->delay_frames;
}

const char *method_name(size_t method)
{
    if (method == METHOD_NTCQ)
        return "ntcq";
    return method == METHOD_OWN ? "own" : baseline_kinds[method - METHOD_FIRST_BASELINE].name;
}
