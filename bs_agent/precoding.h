/* Stands between the link and the outputs: runs the rounds of weights on the real clock. */
#ifndef BS_PRECODING_H
#define BS_PRECODING_H

#include "monitor/histogram.h"
#include "outputs.h"
#include "precoding/rounds/rounds.h"
#include "runtime/log.h"
#include "runtime/workers.h"

struct precoding {
    struct rounds rounds;
    const struct outputs *outputs;
    struct workers workers;
    size_t rounds_out; /* that the workers have */
    struct log_limit warning_limit, silence_limit, slowness_limit;

    /* For the metrics. The times end when a report's first weights are in the sinks. */
    uint64_t slowed_count; /* of rounds that put the next one off */
    bool is_timed;
    struct histogram handling, latency;
};

/* It must then stay where it is. */
bool precoding_open(struct precoding *precoding, struct rounds_config config,
                    const struct outputs *outputs, struct loop *loop, struct error *error);

/* Does what is due by `now`, and returns when next to call it. */
int64_t precoding_tick(struct precoding *precoding, int64_t now);

/* Returns whether the run's last beam has been put out, and hurries a round along if not. */
bool precoding_settle(struct precoding *precoding, const struct sink_run *run);

/* These two wait for a last round, if there are beams that have not been in one. The second is safe
 * on a zeroed struct. */
void precoding_end_run(struct precoding *precoding, const struct sink_run *run);
void precoding_close(struct precoding *precoding);

#endif
