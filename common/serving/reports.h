/* Turns the link's beams into what the rounds and the sinks take. */
#ifndef SERVING_REPORTS_H
#define SERVING_REPORTS_H

#include "link/bs.h"
#include "precoding/rounds/rounds.h"

/* All of a report that depends on the hosts' clocks. */
struct report_times {
    int64_t time_ns;  /* of the estimate, as in struct sink_beam */
    int64_t taken_at; /* the same on this host's steady clock */
    int32_t latency_us;
};

/* With ticks no run can wait, since a tick does not. */
struct sink_run sink_run_of(const struct link_run *run, const struct rounds_config *config);

/* `wall_offset` turns `now` into this host's time since 1970. */
struct report_times report_times_of(const struct link_beam *beam, int64_t now, int64_t wall_offset);

struct decoded_report decoded_report_of(const struct link_beam *beam, struct report_times times,
                                        const struct rounds_config *config, int64_t now);

/* Adds to the latency the wait for a round or a slot whose weights were ready at this time. */
struct sink_beam beam_as_of(const struct sink_beam *beam, int64_t ready_at);

#endif
