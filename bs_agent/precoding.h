/* Stands between the link and the outputs: runs the rounds of weights on the real clock. */
#ifndef BS_PRECODING_H
#define BS_PRECODING_H

#include "io/sink/outputs.h"
#include "monitor/histogram.h"
#include "recording/recorder.h"
#include "runtime/workers.h"
#include "serving/round_log.h"

struct precoding {
    struct rounds rounds;
    const struct outputs *outputs;
    struct recorder *recorder;
    struct workers workers;
    size_t rounds_out; /* that the workers have */
    int64_t ready_at;  /* the weights in hand; 0 until the first of a slot */
    struct round_log log;
    struct log_limit slowness_limit;

    /* For the metrics. The times end when a report's first weights are in the sinks. */
    uint64_t slowed_count; /* of rounds that put the next one off */
    bool is_timed;
    struct histogram handling, latency;
};

/* It must then stay where it is. */
bool precoding_open(struct precoding *precoding, struct rounds_config config,
                    const struct outputs *outputs, struct recorder *recorder, struct loop *loop,
                    struct error *error);

/* Fails if memory is short. */
bool precoding_take(struct precoding *precoding, const struct link_beam *beam);

void precoding_answer(struct precoding *precoding, struct tick tick);

/* Does what is due by `now`, and returns when next to call it. */
int64_t precoding_tick(struct precoding *precoding, int64_t now);

/* Returns whether the run's last beam has been put out, and hurries a round along if not. */
bool precoding_settle(struct precoding *precoding, const struct sink_run *run);

/* These two wait for a last round, if there are beams that have not been in one. The second is safe
 * on a zeroed struct. */
void precoding_end_run(struct precoding *precoding, const struct sink_run *run);
void precoding_close(struct precoding *precoding);

#endif
