/* Holds the rounds, and passes their weights to the outputs and their warnings to the log. */
#include "precoding.h"

#include <inttypes.h>

#include "base/text.h"
#include "runtime/clock.h"

#define LARGE_ROUND  (500 * MICROSECOND) /* a shorter one is computed on the event loop */
#define MOST_THREADS 4                   /* for rounds of as many shapes at once */
#define SLOW_RUN     4                   /* rounds in a row, which are no mere stall */

/* All the weights of a round or a slot are ready at one time, which a recording keeps. */
static int64_t ready_at(struct precoding *precoding)
{
    return precoding->ready_at = precoding->ready_at ? precoding->ready_at : clock_now();
}

static void put_out(void *context, const struct sink_beam *beam)
{
    struct precoding *precoding = context;
    const struct sink_beam output = beam_as_of(beam, ready_at(precoding));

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

static void on_silent(void *context, uint32_t ue)
{
    struct precoding *precoding = context;

    round_log_silence(&precoding->log, ue);
    if (!precoding->rounds.config.has_ticks) /* which show it by themselves */
        record_silence(precoding->recorder, ue, clock_now());
}

static bool on_warning(void *context, const struct round_warning *warning)
{
    return round_log_warning(&((struct precoding *)context)->log, warning);
}

static void compute(void *round)
{
    round_compute(round);
}

bool precoding_open(struct precoding *precoding, struct rounds_config config,
                    const struct outputs *outputs, struct recorder *recorder, struct loop *loop,
                    struct error *error)
{
    *precoding = (struct precoding){
        {config, put_out, end_slot, on_silent, on_warning, precoding}, outputs, recorder};
    return workers_open(&precoding->workers, loop, "ntcq-precode", MOST_THREADS, compute, error);
}

bool precoding_take(struct precoding *precoding, const struct link_beam *beam)
{
    const int64_t now = clock_now();
    const struct report_times times = report_times_of(beam, now, clock_wall_offset());
    const struct decoded_report report =
        decoded_report_of(beam, times, &precoding->rounds.config, now);
    const bool is_taken = rounds_take(&precoding->rounds, &report, now);

    record_beam(precoding->recorder, beam, times, now);
    return is_taken;
}

void precoding_answer(struct precoding *precoding, struct tick tick)
{
    precoding->ready_at = 0;
    rounds_answer(&precoding->rounds, tick);
    record_tick(precoding->recorder, tick, ready_at(precoding));
}

/* A shape's rounds and their output take at most half the time, so the reports get the rest even on
 * a host with one core. */
static void conclude(struct precoding *precoding, struct round *round)
{
    precoding->ready_at = clock_now();
    record_round(precoding->recorder, round, true, precoding->ready_at);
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
        record_round(precoding->recorder, round, false, clock_now());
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
