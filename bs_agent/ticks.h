/* The source of --tick: this host's clock, or the radio's datagrams. */
#ifndef BS_TICKS_H
#define BS_TICKS_H

#include "base/option.h"
#include "precoding.h"
#include "runtime/log.h"
#include "runtime/udp.h"

/* It is zeros without ticks. */
struct ticks_config {
    int64_t period;
    const char *address; /* HOST:PORT */
};

option_parser parse_ticks; /* struct ticks_config */

struct ticks {
    int64_t period;
    struct precoding *precoding;
    struct udp udp;
    int64_t next; /* on the wall clock; 0 at first */
    uint64_t dropped_count;
    struct log_limit stray_limit, overload_limit;
};

/* It must then stay where it is until the loop is closed. */
bool ticks_open(struct ticks *ticks, struct ticks_config config, struct precoding *precoding,
                struct loop *loop, struct error *error);

/* Answers a tick of the host's clock if one is due, and returns when next to call it. */
int64_t ticks_step(struct ticks *ticks, int64_t now);

/* Call it once the loop is closed. Safe on a zeroed struct. */
void ticks_free(struct ticks *ticks);

#endif
