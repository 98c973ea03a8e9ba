/* Stands between the link and the outputs: runs the rounds of weights on the real clock. */
#ifndef BS_PRECODING_H
#define BS_PRECODING_H

#include "outputs.h"
#include "precoding/rounds.h"
#include "runtime/log.h"

struct precoding {
    struct rounds rounds;
    const struct outputs *outputs;
    struct log_limit trouble_limit, silence_limit;
};

/* It must then stay where it is. */
void precoding_open(struct precoding *precoding, struct rounds_config config,
                    const struct outputs *outputs);

/* Does what is due by `now`, and returns when next to call it. */
int64_t precoding_tick(struct precoding *precoding, int64_t now);

/* Holds a last round for the beams that have not been in one. */
void precoding_close(struct precoding *precoding, int64_t now);

#endif
