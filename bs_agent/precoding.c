/* Holds the rounds, and passes their weights to the outputs and their troubles to the log. */
#include "precoding.h"

#include <inttypes.h>

#include "algebra/precoder.h"
#include "runtime/clock.h"

#define LARGE_ROUND (500 * MICROSECOND) /* a shorter one is computed on the event loop */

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

static void compute(void *rounds)
{
    rounds_compute(rounds);
}

bool precoding_open(struct precoding *precoding, struct rounds_config config,
                    const struct outputs *outputs, struct loop *loop, struct error *error)
{
    *precoding =
        (struct precoding){{config, put_out, log_silence, log_trouble, precoding}, outputs};
    return workers_open(&precoding->worker, loop, "ntcq-precode", 1, compute, error);
}

/* Rounds take at most half a core, and so leave the reports time on a host with just one. */
static void conclude(struct precoding *precoding, int64_t duration)
{
    struct rounds *rounds = &precoding->rounds;

    rounds_conclude(rounds);
    rounds->due = later(rounds->due, precoding->began_at + 2 * duration);
}

static void collect(struct precoding *precoding, bool waits)
{
    struct task task;

    if (precoding->rounds.under_way && workers_collect(&precoding->worker, &task, waits))
        conclude(precoding, task.duration);
}

/* Returns when to begin again if no beam comes. */
static int64_t begin(struct precoding *precoding, int64_t now)
{
    struct rounds *rounds = &precoding->rounds;
    const int64_t due = rounds_begin(rounds, now);

    precoding->began_at = now;
    precoding->is_awaited = false;
    if (!rounds->under_way)
        return due;
    if (rounds_expected_cost(rounds) >= LARGE_ROUND) {
        workers_put(&precoding->worker, rounds);
        return NEVER;
    }
    rounds_compute(rounds);
    conclude(precoding, clock_now() - now);
    return rounds->due;
}

int64_t precoding_tick(struct precoding *precoding, int64_t now)
{
    const struct rounds *rounds = &precoding->rounds;

    collect(precoding, false);
    if (rounds->under_way || !rounds->groups)
        return NEVER;
    return now >= rounds->due || precoding->is_awaited ? begin(precoding, now) : rounds->due;
}

bool precoding_settle(struct precoding *precoding, const struct sink_run *run)
{
    if (rounds_owe(&precoding->rounds, run) && !precoding->rounds.under_way)
        begin(precoding, clock_now());

    const bool is_owed = rounds_owe(&precoding->rounds, run);
    precoding->is_awaited |= is_owed;
    return !is_owed;
}

static void hold_round_now(struct precoding *precoding)
{
    collect(precoding, true);
    begin(precoding, clock_now());
    collect(precoding, true);
}

void precoding_end_run(struct precoding *precoding, const struct sink_run *run)
{
    if (rounds_owe(&precoding->rounds, run))
        hold_round_now(precoding);
    rounds_end_run(&precoding->rounds, run);
}

void precoding_close(struct precoding *precoding)
{
    hold_round_now(precoding);
    workers_close(&precoding->worker);
    rounds_free(&precoding->rounds);
    if (precoding->rounds.count > 0)
        log_info("precoding: %" PRIu64 " rounds of weights", precoding->rounds.count);
}
