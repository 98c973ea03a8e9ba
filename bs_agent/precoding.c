/* Holds the rounds, and passes their weights to the outputs and their warnings to the log. */
#include "precoding.h"

#include <inttypes.h>

#include "base/text.h"
#include "precoding/rounds/round.h"
#include "runtime/clock.h"

#define LARGE_ROUND  (500 * MICROSECOND) /* a shorter one is computed on the event loop */
#define MOST_THREADS 4                   /* for rounds of as many shapes at once */
#define SLOW_RUN     4                   /* rounds in a row, which are no mere stall */

static void put_out(void *context, const struct sink_beam *beam)
{
    struct precoding *precoding = context;
    struct sink_beam output = *beam;

    if (beam->round > 0 || beam->slot)
        output.latency_us =
            (int32_t)(beam->latency_us + (clock_now() - beam->decoded_at) / MICROSECOND);
    outputs_write(precoding->outputs, &output);
    if (precoding->is_timed && !beam->is_reused) {
        histogram_add(&precoding->latency, output.latency_us * MICROSECOND);
        histogram_add(&precoding->handling, clock_now() - beam->arrived_at);
    }
}

static void end_slot(void *context, const struct sink_slot *slot)
{
    outputs_end_slot(((struct precoding *)context)->outputs, slot);
}

static void log_silence(void *context, uint32_t ue)
{
    if (log_limit_allows(&((struct precoding *)context)->silence_limit, clock_now()))
        log_warning("ue %" PRIu32 " has been silent for --max-age, and is left out of the "
                    "precoding until its next beam",
                    ue);
}

/* While each user has one layer, the log speaks of users. */
static const char *counted(const struct round_warning *warning)
{
    return warning->layer_count == warning->user_count ? "users" : "layers";
}

static bool warn(void *context, const struct round_warning *warning)
{
    if (!log_limit_allows(&((struct precoding *)context)->warning_limit, clock_now()))
        return false;
    if (warning->kind == WARN_OTHER_SHAPE)
        log_warning("ue %" PRIu32
                    " has %zu x %zu weights and others have %zu x %zu; only users of one "
                    "shape are nulled at each other",
                    warning->ue, warning->shape.subband_count, warning->shape.antenna_count,
                    warning->other_shape.subband_count, warning->other_shape.antenna_count);
    if (warning->kind == WARN_FULL)
        log_warning("ue %" PRIu32
                    " gets no weights: it would pass the limit of %d %s that are precoded together",
                    warning->ue, NTCQ_MAX_STREAMS,
                    warning->user_count == NTCQ_MAX_STREAMS ? "users" : "layers");
    if (warning->kind == WARN_FEW_ANTENNAS)
        log_warning("there are more %s (%zu) than antennas (%zu), so their weights leave "
                    "interference between them",
                    counted(warning), warning->layer_count, warning->shape.antenna_count);
    if (warning->kind == WARN_PARALLEL)
        log_warning("the beams of ue %" PRIu32 " and ue %" PRIu32
                    " are nearly parallel, so they get little gain, or interfere with each other",
                    warning->ue, warning->other_ue);
    if (warning->kind == WARN_DEPENDENT)
        log_warning("the beams of %zu %s are linearly dependent, so their weights leave "
                    "interference between them",
                    warning->layer_count, counted(warning));
    if (warning->kind == WARN_SCALE)
        log_warning(
            "ue %" PRIu32 " would have an SNR of %.0f dB on its own beam; check that its "
            "--noise suits the scale of its estimates or, if it gives none, that --snr does",
            warning->ue, warning->snr_db);
    if (warning->kind == WARN_OTHER_CLOCK)
        log_warning(
            "ue %" PRIu32 " gets no weights: its estimates are %.6g s %s the ticks, which is "
            "over --max-age; check that both are in nanoseconds of one clock",
            warning->ue, fabs(in_seconds(warning->age)), warning->age > 0 ? "before" : "after");
    if (warning->kind == WARN_LATE_REPLAY)
        log_warning("the replay of ue %" PRIu32 " began too long after that of ue %" PRIu32
                    " to be precoded frame by frame with it; start the UEs together",
                    warning->ue, warning->other_ue);
    return true;
}

static void compute(void *round)
{
    round_compute(round);
}

bool precoding_open(struct precoding *precoding, struct rounds_config config,
                    const struct outputs *outputs, struct loop *loop, struct error *error)
{
    *precoding =
        (struct precoding){{config, put_out, end_slot, log_silence, warn, precoding}, outputs};
    return workers_open(&precoding->workers, loop, "ntcq-precode", MOST_THREADS, compute, error);
}

/* A shape's rounds and their output take at most half the time, so the reports get the rest even on
 * a host with one core. */
static void conclude(struct precoding *precoding, struct round *round)
{
    rounds_conclude(&precoding->rounds, round);

    const int64_t duration = clock_now() - round->began_at;
    const bool is_slow = rounds_put_off(round, round->began_at + 2 * duration);
    precoding->slowed_count += is_slow;
    round->slow_count = is_slow ? round->slow_count + 1 : 0;
    if (round->slow_count == SLOW_RUN && log_limit_allows(&precoding->slowness_limit, clock_now()))
        log_warning(
            "a round of precoding for %zu user%s takes %.1f ms, so weights come every %.1f ms, "
            "and not every --period of %g ms",
            round->count, plural(round->count), 1e3 * in_seconds(duration),
            2e3 * in_seconds(duration), 1e3 * in_seconds(round->config->period));
}

static bool collect(struct precoding *precoding, bool waits)
{
    struct task task;

    if (precoding->rounds_out == 0 || !workers_collect(&precoding->workers, &task, waits))
        return false;
    precoding->rounds_out--;
    conclude(precoding, task.item);
    return true;
}

int64_t precoding_tick(struct precoding *precoding, int64_t now)
{
    int64_t due = NEVER;

    while (collect(precoding, false))
        continue;
    for (struct round *round; precoding->rounds_out < WORKERS_MAX_TASKS &&
                              (round = rounds_begin(&precoding->rounds, now, &due));) {
        if (round_expected_cost(round) >= LARGE_ROUND) {
            precoding->rounds_out++;
            workers_put(&precoding->workers, round);
        } else {
            round_compute(round);
            conclude(precoding, round);
        }
    }
    return due;
}

/* A replay's last beam keeps its turn. */
bool precoding_settle(struct precoding *precoding, const struct sink_run *run)
{
    if (!run->can_wait)
        rounds_hurry(&precoding->rounds, run);
    precoding_tick(precoding, clock_now());
    return !rounds_owe(&precoding->rounds, run);
}

void precoding_end_run(struct precoding *precoding, const struct sink_run *run)
{
    rounds_hurry(&precoding->rounds, run);
    while (!precoding_settle(precoding, run))
        collect(precoding, true);
    rounds_end_run(&precoding->rounds, run);
}

void precoding_close(struct precoding *precoding)
{
    rounds_hurry(&precoding->rounds, NULL);
    do
        precoding_tick(precoding, clock_now());
    while (collect(precoding, true));
    workers_close(&precoding->workers);
    rounds_free(&precoding->rounds);
    if (precoding->rounds.count > 0)
        log_info("precoding: %" PRIu64 " rounds of weights", precoding->rounds.count);
}
