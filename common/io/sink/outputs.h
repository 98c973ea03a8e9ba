/* All the sinks of --output, as one. The methods are those of struct sink_methods. A sink that
 * fails is logged, and the others go on. Only one thread at a time may call these. */
#ifndef IO_SINK_OUTPUTS_H
#define IO_SINK_OUTPUTS_H

#include "base/option.h"
#include "io/sink/sink.h"

struct outputs {
    struct output *list;
    size_t count;
    struct error *error; /* set once a failure leaves no sink that works */
};

/* Check all the names first, before any sink moves a file aside. */
bool outputs_check(const struct text_list *names, struct error *error);

/* With `may_block`, a slow reader is waited for. Close them even if this fails. */
bool outputs_open(struct outputs *outputs, const struct text_list *names, bool may_block,
                  struct error *error);

/* Also false for a run whose beams no sink would take, so that they are not acknowledged. */
bool outputs_make_room(const struct outputs *outputs, const struct sink_run *run, uint64_t frame,
                       bool is_end);

/* For a caller with no other work. It sets the error if a sink cannot take the run's beams. */
bool outputs_make_all_room(const struct outputs *outputs, const struct sink_run *run,
                           uint64_t frame, bool is_end);

void outputs_write(const struct outputs *outputs, const struct sink_beam *beam);
void outputs_end_slot(const struct outputs *outputs, const struct sink_slot *slot);
void outputs_settle(const struct outputs *outputs, const struct sink_run *run);
void outputs_end_run(const struct outputs *outputs, const struct sink_run *run);
int64_t outputs_flush(const struct outputs *outputs);

/* How many have failed so far, for all users or in one user's file. It never falls. */
size_t outputs_failed_count(const struct outputs *outputs);

/* Sets the error if any has failed, since its recording then lacks beams. */
void outputs_close(struct outputs *outputs);

#endif
