/* Turns the link's beams into what the rounds and the sinks take. */
#ifndef BS_REPORTS_H
#define BS_REPORTS_H

#include "link/bs.h"
#include "precoding/rounds/rounds.h"

/* With ticks no run can wait, since a tick does not. */
struct sink_run sink_run_of(const struct link_run *run, const struct rounds_config *config);

/* `wall_offset` turns `now` into this host's time since 1970. */
struct decoded_report decoded_report_of(const struct link_beam *beam,
                                        const struct rounds_config *config, int64_t now,
                                        int64_t wall_offset);

#endif
