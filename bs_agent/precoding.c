/* Passes each round's weights to the outputs, and its troubles to the log. */
#include "precoding.h"

#include <inttypes.h>

#include "algebra/precoder.h"
#include "runtime/clock.h"

static void put_out(void *context, const struct sink_beam *beam, int64_t heard_at)
{
    struct sink_beam output = *beam;

    if (beam->round > 0)
        output.latency_us = (int32_t)(beam->latency_us + (clock_now() - heard_at) / MICROSECOND);
    outputs_write(((const struct precoding *)context)->outputs, &output);
}

static void log_silence(void *context, uint32_t ue)
{
    if (log_limit_allows(&((struct precoding *)context)->silence_limit, clock_now()))
        log_warning("ue %" PRIu32 " has been silent for --max-age, and is left out of the "
                    "precoding until its next beam",
                    ue);
}

/* While each user has one layer, the log speaks of users. */
static const char *counted(const struct trouble *trouble)
{
    return trouble->layer_count == trouble->user_count ? "users" : "layers";
}

static bool log_trouble(void *context, const struct trouble *trouble)
{
    if (!log_limit_allows(&((struct precoding *)context)->trouble_limit, clock_now()))
        return false;
    if (trouble->kind == TROUBLE_OTHER_SHAPE)
        log_warning("ue %" PRIu32
                    " has %zu x %zu weights and others have %zu x %zu; only users of one "
                    "shape are nulled at each other",
                    trouble->ue, trouble->shape.subband_count, trouble->shape.antenna_count,
                    trouble->other_shape.subband_count, trouble->other_shape.antenna_count);
    if (trouble->kind == TROUBLE_FULL)
        log_warning("ue %" PRIu32
                    " gets no weights: it would pass the limit of %d %s that are precoded together",
                    trouble->ue, PRECODER_MAX_BEAMS,
                    trouble->user_count == PRECODER_MAX_BEAMS ? "users" : "layers");
    if (trouble->kind == TROUBLE_FEW_ANTENNAS)
        log_warning("there are more %s (%zu) than antennas (%zu), so their weights leave "
                    "interference between them",
                    counted(trouble), trouble->layer_count, trouble->shape.antenna_count);
    if (trouble->kind == TROUBLE_PARALLEL)
        log_warning("the beams of ue %" PRIu32 " and ue %" PRIu32
                    " are nearly parallel, so they get little gain, or interfere with each other",
                    trouble->ue, trouble->other_ue);
    if (trouble->kind == TROUBLE_DEPENDENT)
        log_warning("the beams of %zu %s are linearly dependent, so their weights leave "
                    "interference between them",
                    trouble->layer_count, counted(trouble));
    return true;
}

void precoding_open(struct precoding *precoding, struct rounds_config config,
                    const struct outputs *outputs)
{
    *precoding =
        (struct precoding){{config, put_out, log_silence, log_trouble, precoding}, outputs};
}

/* Rounds leave the link at least as much time as they take. */
int64_t precoding_tick(struct precoding *precoding, int64_t now)
{
    struct rounds *rounds = &precoding->rounds;
    const uint64_t count_before = rounds->count;
    const int64_t due = rounds_tick(rounds, now);

    if (rounds->count == count_before)
        return due;
    rounds->due = later(rounds->due, now + 2 * (clock_now() - now));
    return rounds->due;
}

void precoding_close(struct precoding *precoding, int64_t now)
{
    precoding->rounds.due = now;
    rounds_tick(&precoding->rounds, now);
    rounds_free(&precoding->rounds);
    if (precoding->rounds.count > 0)
        log_info("precoding: %" PRIu64 " rounds of weights", precoding->rounds.count);
}
