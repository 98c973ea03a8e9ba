/* Runs a trace through the whole link in simulated time. */
#include <stdlib.h>
#include <string.h>

#include "cli/link_options.h"
#include "eval/measure.h"
#include "eval/testbed.h"
#include "runtime/progress.h"

#define CONNECT_LIMIT (600 * SECOND)

struct link_trial {
    struct testbed testbed;
    struct measurement *result;
    ntcq_complex *in_force;
};

static void put_in_force(void *context, const struct link_beam *beam)
{
    struct link_trial *trial = context;

    trial->result->beams++;
    memcpy(trial->in_force, beam->weights, shape_bytes(shape_of(&beam->run->settings)));
}

/* Runs until the UE has left this phase, or clearly never will. */
static bool outlast(struct testbed *testbed, enum link_ue_phase phase)
{
    const int64_t limit = testbed->now + CONNECT_LIMIT;

    while (link_ue_phase(testbed->users[0].ue) == phase && testbed->now < limit)
        testbed_run_until(testbed, testbed->now + MILLISECOND);
    return link_ue_phase(testbed->users[0].ue) != phase;
}

/* Outages count from the first frame, so they are held off until the UE has connected. */
static bool connect_ue(struct testbed *testbed, struct error *error)
{
    struct impairment *impairments = testbed->network.config.impairments;
    struct outages planned[DIRECTION_COUNT];

    for (size_t direction = 0; direction < DIRECTION_COUNT; direction++) {
        planned[direction] = impairments[direction].outages;
        impairments[direction].outages.count = 0;
    }
    if (!outlast(testbed, LINK_UE_CONNECTING))
        return fail(error,
                    "no handshake got through in %.0f simulated seconds: "
                    "this network loses all, or nearly all",
                    in_seconds(CONNECT_LIMIT));

    for (size_t direction = 0; direction < DIRECTION_COUNT; direction++) {
        for (size_t i = 0; i < planned[direction].count; i++)
            planned[direction].spans[i].start += testbed->now;
        impairments[direction].outages = planned[direction];
    }
    return true;
}

static bool play(struct link_trial *trial, struct source *source, int64_t interval,
                 struct error *error)
{
    struct testbed *testbed = &trial->testbed;
    struct measurement *result = trial->result;
    struct link_ue *ue = testbed->users[0].ue;
    const struct link_ue_counts *counts = link_ue_counts(ue);
    struct progress progress = progress_begin(source->frame_count);

    if (!connect_ue(testbed, error))
        return false;
    while (source_next(source, error)) {
        link_ue_submit(ue, source->frame, testbed->now);
        testbed_run_until(testbed, testbed->now);
        measurement_add(result, source, trial->in_force, NULL);
        progress_update(&progress, result->frames++);
        testbed_run_until(testbed, testbed->now + interval);
    }
    progress_clear(&progress);

    link_ue_finish(ue);
    outlast(testbed, LINK_UE_RUNNING);
    result->reports = counts->reports;
    result->encodings = counts->encodings;
    result->feedback_bits = counts->feedback_bits;
    result->uplink_bytes = testbed->network.counts[UPLINK].bytes;
    result->downlink_bytes = testbed->network.counts[DOWNLINK].bytes;
    return error->status == STATUS_DONE;
}

bool measure_link(struct source *source, const struct codec_config *codec, const struct plan *plan,
                  struct measurement *result, struct error *error)
{
    struct link_trial trial = {.result = result};
    struct testbed *testbed = &trial.testbed;

    if (!check_width(source, &codec->settings, error))
        return false;
    trial.in_force = calloc(shape_weights(shape_of(&codec->settings)), sizeof *trial.in_force);
    testbed_init(testbed, &plan->network,
                 &(struct testbed_hooks){.context = &trial, .on_bs_beam = put_in_force});
    testbed->covariance = codec->covariance;

    struct link_ue_config ue = {.key = testbed->keys[0],
                                .settings = codec->settings,
                                .every = codec->every,
                                .repeat = plan->repeat};
    bool is_measured =
        (trial.in_force && testbed_start_bs(testbed) && testbed_start_ue(testbed, 0, ue))
            ? play(&trial, source, plan->interval, error)
            : fail(error, "out of memory");
    testbed_free(testbed);
    free(trial.in_force);
    return is_measured;
}
