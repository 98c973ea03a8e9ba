/* What is to be measured. Time is counted in rows of the true channel, of which each frame has one
 * for each slot. */
#ifndef EVAL_PLAN_H
#define EVAL_PLAN_H

#include "baselines/table.h"
#include "precoding/policy.h"
#include "settings/codec_options.h"
#include "sim/network.h"

/* The methods that are scored: ntcq, then the rows of baseline_kinds, and last the user's own. */
enum {
    METHOD_NTCQ,
    METHOD_FIRST_BASELINE,
    METHOD_OWN = METHOD_FIRST_BASELINE + BASELINE_COUNT,
    METHOD_COUNT,
};

struct plan {
    struct ntcq_settings settings;
    struct forecast_config forecast;
    unsigned array[3]; /* as struct baseline_setup has it */
    int64_t interval;  /* between frames */
    unsigned slot_count;

    bool compares[METHOD_COUNT]; /* ntcq is always scored */
    double own_bits;             /* of a report of METHOD_OWN; 0 if they are not known */
    bool has_truth;
    bool has_details; /* the losses, the estimates' J, and the share for each subcarrier */

    /* Users are played in groups, whose members are served together. */
    unsigned group_size; /* 1 or more */
    size_t user_count;   /* in all groups */
    bool has_sum_rate;
    struct ntcq_policy policy; /* whose SNR is at the users' mean strength */

    bool has_rank_rates; /* of a user alone */
    bool has_curves;     /* rates against SNR, and sum rates for the first three precoders */
    double mean_power;   /* of an entry, which the SNR is set on; 0 for that of the rows so far */

    /* Without a link. */
    double delay_frames; /* between an estimate and the use of its beam */
    unsigned run_length; /* start cold every so many frames, and score by index; or 0 */

    bool has_link;
    struct network_config network;
    unsigned repeat;
    int64_t max_age;
};

/* These fill struct plan. */
extern const struct option slot_options[], delay_options[], own_beam_options[], rate_options[];
extern const struct option interval_options[], max_age_options[];

/* Takes the codec's part from its settled options. Refuses what cannot be measured on such frames.
 */
bool plan_complete(struct plan *plan, const struct codec_config *codec, const struct frame *frame,
                   struct error *error);

static inline bool plan_predicts(const struct plan *plan)
{
    return plan->forecast.lead.kind != LEAD_OFF;
}

static inline double plan_frame_at(const struct plan *plan, uint64_t row)
{
    return (double)row / plan->slot_count;
}

/* A beam is first used in the first row at or after its arrival. */
int64_t plan_rows_in(const struct plan *plan, double frames);

/* The delay as it was given, in frames. Over a link it is the uplink's. */
double plan_delay(const struct plan *plan);

const char *method_name(size_t method);

#endif
