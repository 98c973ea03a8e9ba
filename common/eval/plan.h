/* What is to be measured. */
#ifndef EVAL_PLAN_H
#define EVAL_PLAN_H

#include "encoding/forecaster.h"
#include "io/source/source.h"
#include "sim/network.h"

/* One user's frames. Both sources have the same shape. */
struct trace {
    struct source input;
    struct source truth; /* with no name if the input stands for it */
};

static inline const struct frame *true_frame(const struct trace *trace)
{
    return trace->truth.name ? &trace->truth.frame : &trace->input.frame;
}

struct plan {
    struct ntcq_settings settings;
    unsigned every;
    struct forecast_config forecast;
    int64_t interval; /* between frames */

    unsigned user_count; /* 1 or more */
    uint64_t length;     /* the most frames to take of each user; or 0 */
    bool has_truth, has_sum_rate;
    bool scores_layers; /* by their J and their rates */
    const char *title;  /* for the line of progress */

    /* Without a link. */
    unsigned delay_frames; /* between an estimate and the use of its beam */
    unsigned run_length;   /* start cold every so many frames, and score by index; or 0 */

    bool has_link;
    struct network_config network;
    unsigned repeat;
    int64_t max_age;

    bool compares;
    bool skips_fixed_baselines; /* those whose size is their own */
    unsigned array[3];          /* as struct baseline_setup has it */
};

static inline bool plan_predicts(const struct plan *plan)
{
    return plan->forecast.lead.kind != LEAD_OFF;
}

#endif
