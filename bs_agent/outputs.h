/* All the sinks of --output, as one. The methods are those of struct sink_methods. */
#ifndef BS_OUTPUTS_H
#define BS_OUTPUTS_H

#include "io/sink/sink.h"
#include "runtime/options.h"

struct outputs {
    struct sink *sinks[MAX_TEXTS];
    size_t count;
    struct error *error; /* set once a sink cannot go on */
};

/* Check all the names first, before any sink moves a file aside. */
bool outputs_check(const struct text_list *names, struct error *error);

/* Close them even if this fails. */
bool outputs_open(struct outputs *outputs, const struct text_list *names, struct error *error);
bool outputs_make_room(const struct outputs *outputs, const struct sink_run *run, uint64_t frame,
                       bool is_end);
void outputs_write(const struct outputs *outputs, const struct sink_beam *beam);
void outputs_settle(const struct outputs *outputs, const struct sink_run *run);
void outputs_end_run(const struct outputs *outputs, const struct sink_run *run);
int64_t outputs_flush(const struct outputs *outputs);
void outputs_close(struct outputs *outputs);

#endif
