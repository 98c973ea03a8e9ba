/* Runs a trace through the codec alone, or through the whole link in simulated time. */
#include "measure.h"

#include <inttypes.h>
#include <string.h>

#include "runtime/progress.h"
#include "sim/channel.h"
#include "testbed.h"

#define CONNECT_LIMIT (600 * SECOND)

static bool measure_frames(struct source *source, ntcq_encoder *encoder, ntcq_decoder *decoder,
                           struct measurement *result, struct error *error)
{
    struct progress progress = progress_begin(source->frame_count);
    uint64_t bit_count = 0;

    while (error->status == STATUS_DONE && source_next(source, error)) {
        uint8_t report[NTCQ_MAX_ANTENNAS];
        struct ntcq_outcome outcome;
        size_t position = 0;

        progress_update(&progress, result->frames++);
        if (ntcq_encode(encoder, source->frame, report, &outcome) != NTCQ_OK) {
            result->skipped++;
            continue;
        }
        enum ntcq_status status = ntcq_decode(decoder, report, outcome.bit_count, &position);
        if (status != NTCQ_OK)
            fail(error, "frame %" PRIu64 ": %s", result->frames - 1, ntcq_status_text(status));
        bit_count += position;
        result->gain_sum +=
            channel_gain(source->frame, ntcq_decoder_beam(decoder), source->antenna_count);
    }
    progress_clear(&progress);
    result->bits_per_report = (double)bit_count / (double)(result->frames - result->skipped);
    return error->status == STATUS_DONE;
}

bool measure_codec(struct source *source, const struct ntcq_settings *settings,
                   struct measurement *result, struct error *error)
{
    ntcq_encoder *encoder = NULL;
    ntcq_decoder *decoder = NULL;
    bool is_measured = (ntcq_encoder_create(settings, &encoder) == NTCQ_OK &&
                        ntcq_decoder_create(settings, &decoder) == NTCQ_OK) ||
                       fail(error, "out of memory");

    *result = (struct measurement){0};
    is_measured = is_measured && measure_frames(source, encoder, decoder, result, error);
    ntcq_decoder_destroy(decoder);
    ntcq_encoder_destroy(encoder);
    return is_measured;
}

struct link_trial {
    struct testbed testbed;
    struct measurement *result;
    ntcq_complex in_force[NTCQ_MAX_ANTENNAS];
};

static void put_in_force(void *context, const struct link_beam *beam)
{
    struct link_trial *trial = context;

    trial->result->beams++;
    memcpy(trial->in_force, beam->weights,
           beam->run->settings.antenna_count * sizeof(ntcq_complex));
}

/* Runs until the UE has left this phase, or clearly never will. */
static bool outlast(struct testbed *testbed, enum link_ue_phase phase)
{
    const int64_t limit = testbed->now + CONNECT_LIMIT;

    while (link_ue_phase(testbed->users[0].ue) == phase && testbed->now < limit)
        testbed_run_until(testbed, testbed->now + MILLISECOND);
    return link_ue_phase(testbed->users[0].ue) != phase;
}

static bool play(struct link_trial *trial, struct source *source, int64_t interval,
                 struct error *error)
{
    struct testbed *testbed = &trial->testbed;
    struct measurement *result = trial->result;
    struct link_ue *ue = testbed->users[0].ue;
    const struct link_ue_counts *counts = link_ue_counts(ue);
    struct progress progress = progress_begin(source->frame_count);

    if (!outlast(testbed, LINK_UE_CONNECTING))
        return fail(error, "no handshake got through this network in %.0f simulated seconds",
                    in_seconds(CONNECT_LIMIT));

    while (source_next(source, error)) {
        link_ue_submit(ue, source->frame, testbed->now);
        testbed_run_until(testbed, testbed->now);
        if (counts->skipped == result->skipped)
            result->gain_sum += channel_gain(source->frame, trial->in_force, source->antenna_count);
        result->skipped = counts->skipped;
        progress_update(&progress, result->frames++);
        testbed_run_until(testbed, testbed->now + interval);
    }
    progress_clear(&progress);

    link_ue_finish(ue);
    outlast(testbed, LINK_UE_RUNNING);
    result->bits_per_report = (double)counts->feedback_bits / (double)counts->encodings;
    result->uplink_bytes = testbed->network.counts[UPLINK].bytes;
    result->downlink_bytes = testbed->network.counts[DOWNLINK].bytes;
    return error->status == STATUS_DONE;
}

bool measure_link(struct source *source, const struct ntcq_settings *settings,
                  const struct simulated_link *link, struct measurement *result,
                  struct error *error)
{
    struct link_trial trial = {.result = result};
    struct testbed *testbed = &trial.testbed;

    *result = (struct measurement){0};
    testbed_init(testbed, &link->network,
                 &(struct testbed_hooks){.context = &trial, .on_bs_beam = put_in_force});

    struct link_ue_config ue = {
        .key = testbed->keys[0], .settings = *settings, .repeat = link->repeat};
    bool is_measured = (testbed_start_bs(testbed) && testbed_start_ue(testbed, 0, ue))
                           ? play(&trial, source, link->interval, error)
                           : fail(error, "out of memory");
    testbed_free(testbed);
    return is_measured;
}
